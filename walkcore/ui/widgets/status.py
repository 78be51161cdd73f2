"""The line that says how good the plan on screen is. Every page that has a plan shows it."""

from dataclasses import replace

import streamlit as st

from walkcore.features.plan import provenance
from walkcore.model.result import Result
from walkcore.render.html import macros
from walkcore.service.bounds import is_only_pins, is_settled
from walkcore.service.jobs.kinds import SolveJob
from walkcore.service.placements import pairs_of
from walkcore.solvers.method import SOLVER_NAMES, Method
from walkcore.ui.state.background import capped, start_run
from walkcore.ui.state.news import live_html, rerun_when
from walkcore.ui.state.plans import MAIN, PlanOnScreen
from walkcore.ui.state.session import session


def status_line(plan: PlanOnScreen) -> None:
    """With what can be done about it. It keeps itself up to date."""
    if awaited := plan.awaited:
        rerun_when(lambda: awaited.is_over)
    job, result = plan.job, plan.outcome.result
    with st.container(
        horizontal=True, vertical_alignment="center", wrap=False, key=f"status-{plan.slot}"
    ):
        if job is not None and plan.awaited:
            live_html(lambda: _line(_progress_of(job), result, "working"))
            st.button("Stop", f"status:{plan.slot}:stop", on_click=job.cancel, size="small")
        elif job is not None and job.error:
            _say(job.error, result, "fault")
            method = _instead_of(job.request.method)
            _solve_button(f"Use {SOLVER_NAMES[str(method.solver)]}", plan, method)
        elif result is not plan.optimised:
            _say(provenance.verdict(result), result, "open")
        elif plan.better is not None:
            _say(provenance.better_plan(result, plan.better), result, "open")
            _offer(plan, plan.better)
        elif is_settled(result):
            claims_nothing = result.goal == "impossible" or is_only_pins(result)
            _say(provenance.verdict(result), result, "open" if claims_nothing else "proven")
        elif plan.awaited:
            _say(provenance.CHECKING, result, "working")
        else:
            _say(provenance.verdict(result), result, "open")
            _solve_button("Keep looking", plan, Method("milp"))


def _offer(plan: PlanOnScreen, better: Result) -> None:
    if plan.slot == MAIN and st.button("Show it", "status:better", type="primary", size="small"):
        state = session()
        state.edit(kept=state.drafts["a"].keeping(pairs_of(better.placements)).kept)
        st.rerun()


def _progress_of(job: SolveJob) -> str:
    _, score, bound = job.trace[-1] if job.trace else (0, None, None)
    seconds = None if job.began is None else job.seconds
    return provenance.solver_progress(job.request.method, seconds, score, bound)


def _instead_of(failed: Method) -> Method:
    """The open solver for the same method; if that is what failed, the method that needs least."""
    default = replace(failed, solver=None)
    return default if default != failed else Method("milp", time_limit=failed.time_limit)


def _say(text: str, result: Result, style: str) -> None:
    st.html(_line(text, result, style))


def _line(text: str, result: Result, style: str) -> str:
    return str(macros(__package__, "status.html").status(text, provenance.how_found(result), style))


def _solve_button(label: str, plan: PlanOnScreen, method: Method) -> None:
    request = capped(plan.request.with_method(method))
    label = f"{label} ({request.method.time_limit:g} s)"
    if st.button(label, f"status:{plan.slot}:solve", size="small"):
        start_run(plan.slot, [request])
        st.rerun()
