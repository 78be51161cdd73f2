"""Starting a precompute from the app, and watching it."""

from collections.abc import Callable, Sequence
from typing import Literal

import streamlit as st

from walkcore import regions
from walkcore.hosting import is_public
from walkcore.jobs.background import Batch, OneAtATime
from walkcore.jobs.tasks import Task, grid
from walkcore.solvers.method import Method
from walkcore.study.gather import Study
from walkcore.text.provenance import METHOD_NAMES
from walkcore.ui.widgets.page import plain

BATCHES = OneAtATime()

_METHODS = ("search", "greedy", "milp", "cp")  # quickest first, which is how they run


def note_what_is_shown() -> None:
    """Call before reading the cache: a batch that ends after this has the page drawn again."""
    st.session_state["batch:awaited"] = BATCHES.running


def controls(study: Study) -> None:
    """The running batch's progress; or else how the last one ended, and a form for the next."""
    if is_public():
        return
    if batch := BATCHES.running or st.session_state.get("batch:awaited"):
        st.session_state["batch:watched"] = batch
        _progress(batch)
        return
    with st.container():
        if (last := st.session_state.get("batch:watched")) is not None:
            said = plain(f"Precomputing {last.title} has ended. {last.summary} {last.faults}")
            (st.warning if last.faults else st.info)(said)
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
    if st.button(label, key, type=kind, disabled=not ready or bool(BATCHES.running)):
        BATCHES.start(title, tasks())
        st.session_state["batch:watched"] = BATCHES.latest
        st.rerun()


def _form(study: Study) -> None:
    st.caption(
        "Solves every area for both choice models and k from 0 to 9, on all cores, and skips what "
        "is stored. You can use the other pages meanwhile. Search and greedy take a fraction of a "
        "second a plan, MILP usually a second or so, and CP often its whole time limit."
    )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        chosen = st.pills(
            "Methods",
            _METHODS,
            selection_mode="multi",
            default=["greedy", "milp"] if study.rules == "paper" else ["search"],
            format_func=METHOD_NAMES.__getitem__,
            key=f"batch:methods:{study.rules}",
        )
        limit = st.number_input("Seconds for each, at most", 1, 3600, 60, key="batch:s", width=170)
        warm = st.checkbox(
            "Start from search’s plan",
            True,
            help="For MILP and CP. Turn this off to compare them on their own, as the paper did.",
            key="batch:warm",
        )
        methods = [Method(m, time_limit=limit, warm_start=warm) for m in _METHODS if m in chosen]
        start_button(
            "Start",
            f"{regions.definition(study.region).title} under {study.rules} rules",
            lambda: [task for method in methods for task in grid(study.areas, [method])],
            key="batch:start",
            ready=bool(methods),
            kind="primary",
        )


@st.fragment(run_every=1)
def _progress(batch: Batch) -> None:
    if batch.is_over:
        st.rerun()
    with st.container(border=True):
        st.progress(batch.share, plain(f"Precomputing {batch.title}: {batch.step}"))
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Show the results so far", key="batch:refresh"):
                st.rerun()
            st.button("Stop", key="batch:stop", on_click=batch.stop)
            st.caption("You can leave this page. Stopping keeps what is solved.")
