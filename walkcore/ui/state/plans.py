"""The plan on screen: a live one at once, and an exact solver's when that is ready."""

from contextlib import suppress
from dataclasses import dataclass, replace
from html import escape

import streamlit as st

from walkcore.analysis.outcome import Outcome, outcome_of
from walkcore.analysis.placements import pairs_of
from walkcore.errors import ScenarioError
from walkcore.hosting import is_public, longest_solve
from walkcore.jobs.solves import Job, Question, Run
from walkcore.model.result import Result
from walkcore.model.scenario import CategoryAt
from walkcore.planning.answers import best_known, given_result, hand_result
from walkcore.solvers.method import SOLVER_NAMES, SOLVERS, Method
from walkcore.text import provenance
from walkcore.ui.server import QUEUE
from walkcore.ui.state.bounds import PendingBound, pending_bound
from walkcore.ui.state.settings import all_settings, set_all

MAIN = "main"  # the slot of Explore's plan, whose solve the address bar remembers
REMEMBERED = 4


@dataclass(frozen=True, eq=False)
class Shown:
    slot: str
    question: Question
    outcome: Outcome  # on the map: the optimiser's plan, or the one made by hand
    optimised: Result
    job: Job | None  # the exact solve, in whatever state
    solving: bool  # it was not over when this plan was picked
    bound: PendingBound | None  # for a live plan
    was_stored: bool  # before this visitor asked for it


@dataclass
class _Held:
    plan: tuple[CategoryAt, ...]
    asked: object = None


def find_run_again(parameter: str, slot: str) -> None:
    """After a reload, pick up the run that the address names, with the controls as they were."""
    run = QUEUE.find(st.query_params.get(parameter))
    if run is not None and f"run:{slot}" not in st.session_state:
        set_all(run.settings["controls"])
        st.session_state[f"run:{slot}"] = run.id


def remember_run(parameter: str, slot: str) -> Run | None:
    """This slot's run, which the address bar is made to name."""
    run = QUEUE.find(st.session_state.setdefault(f"run:{slot}", None))
    if run is None:
        st.query_params.pop(parameter, None)
    elif st.query_params.get(parameter) != run.id:
        st.query_params[parameter] = run.id
    return run


def hold_plan(result: Result | None) -> None:
    """Show this saved plan for the scenario that the controls were just set to."""
    st.session_state["held"] = None if result is None else _Held(pairs_of(result.placements))


def plan_for(question: Question, slot: str, kept: Result | None = None) -> Shown:
    """`kept` is a saved plan, which stands until a solver is asked for a better one."""
    instance, scenario = question.instance, question.scenario
    solved = st.session_state.setdefault("solved", {})  # first: a rerun can cut in at any such use
    result = live_result(question)
    if not result.cached:
        solved[slot] = question.key
    kept = kept or (_held_result(question) if slot in (MAIN, "a") else None)
    if kept and sorted(pairs_of(kept.placements)) != sorted(pairs_of(result.placements)):
        result = kept
    run = QUEUE.find(st.session_state.get(f"run:{slot}"))
    if run is not None and run.settings["asked"] != question.key:
        run.cancel()
        run = st.session_state[f"run:{slot}"] = None
    if run is None and question.method.is_exact:
        run = _submit(question, question.method, slot)
    job = run.jobs[0] if run else None
    solving = job is not None and not job.is_over
    if job is not None and not solving:
        result = job.result or result
    on_map, bound = result, None
    if scenario.own and st.session_state.get("whose", "yours") == "yours":
        on_map = hand_result(instance, scenario, result)
    elif job is None and result.bound is None:
        bound = pending_bound(question, result, slot)
    is_new = job is not None or solved.get(slot) == question.key
    was_stored = on_map.cached and question.method.name == "search" and not is_new
    outcome = outcome_of(instance, scenario, on_map)
    return Shown(slot, question, outcome, result, job, solving, bound, was_stored)


def live_result(question: Question) -> Result:
    """A public server stores nothing, so there the visitor's last few are remembered instead."""
    asked = (question.instance, question.scenario, question.method)
    if not is_public():
        return best_known(*asked)
    recent: dict[object, Result] = st.session_state.setdefault("recent", {})
    recent[asked] = result = recent.pop(asked, None) or best_known(*asked)
    if len(recent) > REMEMBERED:
        del recent[next(iter(recent))]
    return result


def _held_result(question: Question) -> Result | None:
    held: _Held | None = st.session_state.get("held")
    if held is None:
        return None
    held.asked = held.asked or question.key
    if held.asked != question.key:
        return None
    with suppress(ScenarioError):  # the controls could not quite hold the scenario
        return given_result(question.instance, question.scenario, held.plan, "saved")
    return None


def status_line(shown: Shown) -> None:
    """How the plan was found, and what can be done about it. It keeps itself up to date."""
    awaited: Job | PendingBound | None = shown.job if shown.solving else None
    if shown.bound is not None and not shown.bound.is_over:
        awaited = shown.bound
    st.fragment(_status, run_every=0.5 if awaited else None)(shown, awaited)


def start_bounds(*plans: Shown) -> None:
    """Call last on a page, so that a bound takes no time from drawing it."""
    for shown in plans:
        if shown.bound is not None:
            shown.bound.start()


def _status(shown: Shown, awaited: Job | PendingBound | None) -> None:
    if awaited is not None and awaited.is_over:
        st.rerun()
    job, result, key = shown.job, shown.outcome.result, f"status:{shown.slot}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="small"):
        if job is not None and shown.solving:
            _say(f"{provenance.how_found(result)} {provenance.job_state(job)}")
            st.button("Stop", key=f"{key}:stop", on_click=job.cancel.set)
        elif job is not None and job.error:
            _say(f"{provenance.how_found(result)} {job.error}", "status fault")
            method = _instead_of(job.question.method)
            _submit_button(f"Use {SOLVER_NAMES[str(method.solver)]}", shown, method)
        else:
            found = provenance.how_found(result, shown.bound.value if shown.bound else None)
            _say("Best stored plan. " * shown.was_stored + found)
            if (
                result.status != "optimal"
                and result.goal != "impossible"
                and result.method != "hand"
            ):
                _submit_button("Find the best plan", shown, Method("milp"))


def _instead_of(failed: Method) -> Method:
    """The open solver for the same method; if that is what failed, the method that needs least."""
    if failed.solver != SOLVERS[failed.name][0]:
        return replace(failed, solver=None)
    return Method("milp", time_limit=failed.time_limit)


def _say(text: str, style: str = "status") -> None:
    st.html(f'<p class="{style}" role="status">{escape(text)}</p>')


def _submit_button(label: str, shown: Shown, method: Method) -> None:
    help_text = "Proves this plan the best, or finds the better one."
    if st.button(label, key=f"status:{shown.slot}:solve", help=help_text):
        _submit(shown.question, method, shown.slot)
        st.rerun()


def _submit(asked: Question, method: Method, slot: str) -> Run:
    settings = {"asked": asked.key, "controls": all_settings()}
    method = replace(method, time_limit=min(method.time_limit, longest_solve()))
    run = QUEUE.submit([replace(asked, method=method)], settings)
    st.session_state[f"run:{slot}"] = run.id
    return run
