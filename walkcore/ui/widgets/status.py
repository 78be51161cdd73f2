"""The line that says how the plan on screen was found."""

from dataclasses import replace
from typing import Any

import streamlit as st

from walkcore.jobs.job import Job
from walkcore.jobs.solves import SolveJob
from walkcore.solvers.method import SOLVER_NAMES, Method
from walkcore.text import provenance
from walkcore.text.saying import joined
from walkcore.ui.state.plans import PlanOnScreen
from walkcore.ui.state.runs import start_run
from walkcore.ui.widgets.waiting import POLL_S
from walkcore.viz.html.templating import macros


def status_line(plan: PlanOnScreen) -> None:
    """How the plan was found, and what can be done about it. It keeps itself up to date."""
    awaited: Job[Any] | None = plan.job if plan.solving else None
    if plan.bound is not None and (not plan.bound.is_over or plan.bound.cancelled.is_set()):
        awaited = plan.bound
    st.fragment(_status, run_every=POLL_S if awaited else None)(plan, awaited)


def _status(plan: PlanOnScreen, awaited: Job[Any] | None) -> None:
    if awaited is not None and awaited.is_over:
        st.rerun()
    job, result = plan.job, plan.outcome.result
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="small"):
        if job is not None and plan.solving:
            _say(provenance.how_found(result), _progress_of(job))
            st.button("Stop", key=f"status:{plan.slot}:stop", on_click=job.cancel)
        elif job is not None and job.error:
            _say(provenance.how_found(result), job.error, style="status fault")
            method = _instead_of(job.request.method)
            _solve_button(f"Use {SOLVER_NAMES[str(method.solver)]}", plan, method)
        else:
            found = provenance.how_found(result, plan.bound.result if plan.bound else None)
            _say("Best stored plan." if plan.was_stored else "", found)
            is_settled = result.status == "optimal" or result.goal == "impossible"
            if not is_settled and result.method != "hand":
                _solve_button("Find the best plan", plan, Method("milp"))


def _progress_of(job: SolveJob) -> str:
    _, score, bound = job.trace[-1] if job.trace else (0, None, None)
    seconds = None if job.began is None else job.seconds
    return provenance.solver_progress(job.request.method, seconds, score, bound)


def _instead_of(failed: Method) -> Method:
    """The open solver for the same method; if that is what failed, the method that needs least."""
    default = replace(failed, solver=None)
    return default if default != failed else Method("milp", time_limit=failed.time_limit)


def _say(*sentences: str, style: str = "status") -> None:
    st.html(macros(__package__, "status.html").status(joined(sentences), style))


def _solve_button(label: str, plan: PlanOnScreen, method: Method) -> None:
    help_text = "Proves this plan the best, or finds the better one."
    if st.button(label, key=f"status:{plan.slot}:solve", help=help_text):
        start_run(plan.slot, [plan.request.with_method(method)])
        st.rerun()
