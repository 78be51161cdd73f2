"""The plan on screen: a live one at once, and an exact solver's when that is ready."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import streamlit as st

from walkcore.analysis.outcome import Outcome, outcome_of
from walkcore.analysis.placements import pairs_of
from walkcore.errors import ScenarioError
from walkcore.hosting import is_public, live_solve_cap
from walkcore.jobs.job import Job
from walkcore.jobs.solves import SolveJob
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import CategoryAt
from walkcore.planning.answers import best_known, given_result, hand_result, quick_bound_for
from walkcore.planning.request import Request
from walkcore.ui.state.background import in_background, this_visitor
from walkcore.ui.state.options import MapOptions
from walkcore.ui.state.runs import drop_run, run_in, start_run
from walkcore.ui.state.session import session

MAIN = "main"  # the slot of Explore's plan, whose solve the address bar remembers
REMEMBERED = 4  # live plans of each visitor, on a public server
LONGEST_BOUND_S = 10.0


@dataclass(frozen=True, eq=False)
class PlanOnScreen:
    slot: str
    request: Request
    outcome: Outcome  # on the map: the optimiser's plan, or the one made by hand
    optimised: Result
    job: SolveJob | None  # the exact solve, in whatever state
    solving: bool  # it was not over when this plan was picked
    bound: Job[float] | None  # on the score of any plan, to set beside a live one
    was_stored: bool  # before this visitor asked for it


def main_plan(instance: Instance) -> PlanOnScreen:
    """The plan of the scenario on Explore and Present."""
    draft = session().drafts["a"]
    return plan_for(Request(instance, draft.scenario, draft.method), MAIN, draft.kept_pairs)


def plan_for(request: Request, slot: str, kept: Sequence[CategoryAt] | None) -> PlanOnScreen:
    """`kept` is a saved plan, which stands until a solver is asked for a better one."""
    solved = st.session_state.setdefault("solved", {})  # first: a rerun can cut in at any such use
    _stop_work_on_another(request, slot)
    result = live_result(request)
    if not result.cached:
        solved[slot] = request.key
    if kept is not None and sorted(kept) != sorted(pairs_of(result.placements)):
        with suppress(ScenarioError):  # the area has been rebuilt since
            result = given_result(request, kept, "saved")
    run = run_in(slot)
    if run is None and request.method.is_exact:
        run = start_run(slot, [request])
    job = run.jobs[0] if run else None
    solving = job is not None and not job.is_over
    if job is not None and not solving:
        result = job.result or result
    on_map, bound = result, None
    if request.scenario.own and session().options(MapOptions).whose == "yours":
        on_map = hand_result(request, result)
    elif job is None and result.bound is None:
        bound = in_background(
            ("bound", request.key),
            lambda job: quick_bound_for(request, result, LONGEST_BOUND_S, job.cancelled),
        )
    is_new = job is not None or solved.get(slot) == request.key
    was_stored = on_map.cached and request.method.name == "search" and not is_new
    outcome = outcome_of(request.instance, request.scenario, on_map)
    return PlanOnScreen(slot, request, outcome, result, job, solving, bound, was_stored)


def live_result(request: Request) -> Result:
    """Solved in the page's own thread, until the visitor moves on or leaves.

    A public server stores nothing, so there the visitor's last few are remembered instead.
    """
    cancelled = this_visitor().page_cancelled
    recent: dict[object, Result] = st.session_state.setdefault("recent", {})
    asked = (request.instance.digest, request.scenario, request.method.live)
    result = recent.pop(asked, None) or best_known(request, cancel=cancelled, cap=live_solve_cap())
    if result.stopped == "cancelled":
        st.rerun()  # which only ends this drawing, if a later one has begun or the visitor left
    if is_public():
        recent[asked] = result
        for oldest in list(recent)[:-REMEMBERED]:
            del recent[oldest]
    return result


def _stop_work_on_another(request: Request, slot: str) -> None:
    """So that a moved control gets the processor before the last scenario's curve or solve."""
    asked = st.session_state.setdefault("asked", {})
    if asked.get(slot) == request.key:
        return
    this_visitor().cancel_page_jobs()
    run = run_in(slot)
    # One that was adopted after a reload may have another method: that of "Find the best plan".
    if run and (slot in asked or run.jobs[0].request.key[:2] != request.key[:2]):
        drop_run(slot)
    asked[slot] = request.key
