"""Starting a precompute from the app, and watching it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

import streamlit as st

from walkcore.hosting import LONGEST_SOLVE_S, is_public
from walkcore.jobs.job import Job
from walkcore.jobs.pool import BatchReport, solve_all
from walkcore.jobs.queue import BATCH, QUEUE
from walkcore.jobs.tasks import Task, grid
from walkcore.model.rules import RULES
from walkcore.regions.finding import region_title
from walkcore.solvers.method import METHODS, Method
from walkcore.study.gather import Study
from walkcore.text.progress import plans_stored
from walkcore.ui.widgets.bound import bound
from walkcore.ui.widgets.page import as_literal
from walkcore.ui.widgets.waiting import show_progress

_METHODS = [name for name, row in METHODS.items() if row.offered]  # they run in this order


def running_batch() -> Job[BatchReport] | None:
    """A batch takes every core, so all visitors share one."""
    return next(iter(QUEUE.unfinished(BATCH)), None)


def note_running_batch() -> None:
    """Call before reading the cache: a batch that ends after this has the page drawn again."""
    st.session_state["batch:awaited"] = running_batch()


def controls(study: Study) -> None:
    """The running batch's progress; or else how the last one ended, and a form for the next."""
    if is_public():
        return
    if batch := running_batch() or st.session_state.get("batch:awaited"):
        st.session_state["batch:watched"] = batch
        _progress(batch)
        return
    with st.container():
        if (last := st.session_state.get("batch:watched")) is not None:
            _ending(last)
        with st.expander("Precompute plans", expanded=len(study.plans) < study.expected):
            _form(study)


def start_button(
    label: str,
    title: str,
    tasks: Callable[[], Sequence[Task]],
    *,
    key: str,
    ready: bool = True,
    kind: Literal["primary", "secondary"] = "secondary",
) -> None:
    if is_public():
        return
    if st.button(label, key, type=kind, disabled=not ready or bool(running_batch())):
        st.session_state["batch:watched"] = running_batch() or _submit(title, tasks())
        st.rerun()


def _submit(title: str, tasks: Sequence[Task]) -> Job[BatchReport]:
    def work(job: Job[BatchReport]) -> BatchReport:
        return solve_all(tasks, progress=job.report, cancel=job.cancelled)

    return QUEUE.submit(Job(BATCH, work, name=title))


def _ending(batch: Job[BatchReport]) -> None:
    report = batch.result
    summary, faults = "", batch.error
    if report:  # proofs are left to the page's own count, which is of scenarios and not of runs
        summary = plans_stored(report.results.values(), report.total, with_proofs=False)
        faults = report.faults()
    said = as_literal(f"Precomputing {batch.name} has ended. {summary} {faults}")
    (st.warning if faults else st.info)(said)


def _form(study: Study) -> None:
    st.caption(
        "Solves every area for both choice models and k from 1 to 9, on all cores, and skips what "
        "is stored. You can use the other pages meanwhile. Search and greedy take a fraction of a "
        "second a plan, MILP usually a second or so, and CP often its whole time limit."
    )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        chosen = st.pills(
            "Methods",
            _METHODS,
            selection_mode="multi",
            default=["greedy", "milp"] if RULES[study.rules].reproduces_paper else ["search"],
            format_func=lambda name: METHODS[name].label,
            key=f"batch:methods:{study.rules}",
        )
        limit = st.session_state.get("batch_limit", 60)
        keep = partial(st.session_state.__setitem__, "batch_limit")
        looks = {"min_value": 1, "max_value": LONGEST_SOLVE_S, "width": 170}
        bound(st.number_input, "Seconds for each, at most", "batch:s", limit, keep, **looks)
        warm = st.checkbox(
            "Start from search’s plan",
            True,
            help="For MILP and CP. Turn this off to compare them on their own, as the paper did.",
            key="batch:warm",
        )
        methods = [Method(m, time_limit=limit, warm_start=warm) for m in _METHODS if m in chosen]
        start_button(
            "Start",
            f"{region_title(study.region)} under {study.rules} rules",
            lambda: [task for method in methods for task in grid(study.areas, [method], study.ks)],
            key="batch:start",
            ready=bool(methods),
            kind="primary",
        )


def _progress(batch: Job[BatchReport]) -> None:
    with st.container(border=True):
        show_progress([batch], lambda: (batch.share, f"Precomputing {batch.name}: {batch.step}"))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Show the results so far", key="batch:refresh")
            st.button(
                "Stop", key="batch:stop", on_click=batch.cancel, disabled=batch.cancelled.is_set()
            )
            st.caption("You can leave this page. Stopping keeps what is solved.")
