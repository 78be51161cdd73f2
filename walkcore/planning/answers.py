"""From a scenario to its result."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from walkcore import regions, solvers
from walkcore.analysis.alternatives import best_rows
from walkcore.analysis.curve import CurvePoint, curve_point, curve_steps, with_plain_budget
from walkcore.analysis.outcome import Outcome, outcome_of
from walkcore.analysis.placements import pairs_of, plan_pairs, solver_plan, with_pins
from walkcore.analysis.scoring import as_plan
from walkcore.errors import CacheError, ScenarioError
from walkcore.hosting import is_public
from walkcore.model.arrays import Floats
from walkcore.model.edits import edited, named_sites
from walkcore.model.evaluate import score
from walkcore.model.instance import Instance
from walkcore.model.problem import Problem, make_problem
from walkcore.model.result import Placement, Result, relative_gap
from walkcore.model.scenario import CategoryAt, Scenario
from walkcore.paths import cache_file
from walkcore.planning.stored import best_of, best_stored
from walkcore.solvers.goal import at_most, seek
from walkcore.solvers.method import PROVEN_GAP, Method
from walkcore.store.instances import load_instance
from walkcore.store.results import ResultKey, find_result, save_result
from walkcore.text.notes import by_hand, plan_notes


def instance_for(scenario: Scenario) -> Instance:
    if not isinstance(scenario, Scenario):
        raise ScenarioError(f"Expected a Scenario, as in Scenario('sample/kotka'): {scenario!r}.")
    area = regions.find_area(regions.areas_with_samples(), scenario.area, scenario.rules)
    return edited(load_instance(cache_file(), area.digest), scenario)


def answer(
    instance: Instance,
    scenario: Scenario,
    method: Method,
    *,
    cache: bool = True,
    start: Sequence[Placement] | None = None,
    **controls: Any,
) -> Result:
    """`controls` are the `watch`, `cancel` and `isolate` of `solvers.solve`."""

    def key(*, finished: bool) -> ResultKey:
        return ResultKey(instance.digest, scenario.key, method.key(finished=finished))

    instance, cache = edited(instance, scenario), cache and start is None
    keys = dict.fromkeys([key(finished=True), key(finished=False)] * cache)
    result = next(filter(None, (find_result(cache_file(), known) for known in keys)), None)
    if result is None:
        result = _solve(instance, scenario, method, start, controls)
        if cache and result.stopped != "cancelled" and not is_public():
            with suppress(CacheError):  # a full or read-only disk need not cost the answer
                save_result(cache_file(), key(finished=result.stopped is None), result)
    return _with_notes(instance, scenario, result)


def best_known(
    instance: Instance, scenario: Scenario, method: Method, *, cache: bool = True
) -> Result:
    """A live method's answer. Search gives way to a better plan that any method has stored."""
    stored = best_stored(instance, scenario) if cache and method.name == "search" else None
    if stored and (stored.status == "optimal" or stored.method == "search"):
        return stored
    live = answer(instance, scenario, method.live, cache=cache)
    return best_of([live, stored]) if stored else live


def given_result(
    instance: Instance, scenario: Scenario, pairs: Sequence[CategoryAt], source: str
) -> Result:
    """A plan that no method made just now, checked and scored afresh. It claims no proof."""
    instance = edited(instance, scenario)
    problem = make_problem(instance, scenario)
    plan = solver_plan(instance, scenario, replace(problem, place_all=False), pairs)
    solvers.warm_up()
    solved = solvers.Solved(plan, None, source, None, (0, 0), 0.0)
    if scenario.target is not None and not scenario.own:
        reached = score(problem, plan) >= scenario.target
        solved = replace(solved, goal="reached" if reached else "missed")
    result = _result(instance, scenario, problem, Method(), solved)
    return _with_notes(instance, scenario, replace(result, method=source))


def hand_result(instance: Instance, scenario: Scenario, optimised: Result) -> Result:
    """The scenario's own plan, with a note on how it compares."""
    result = given_result(instance, scenario, (*scenario.pins, *scenario.own), "hand")
    return replace(result, notes=(*by_hand(optimised), *result.notes))


def just_one(outcome: Outcome, name: str, gain: Floats) -> Outcome:
    """Today, with a single amenity of this category on the site whose `gain` is greatest."""
    instance, rows = outcome.instance, best_rows(gain, 1)
    scenario = replace(
        outcome.scenario, k={name: 1}, total=None, money=None, target=None, pins=(), own=(),
        added_sites=named_sites(outcome.scenario),
    )  # fmt: skip
    pairs = [(name, instance.sites.id[row]) for row in rows]
    return outcome_of(instance, scenario, given_result(instance, scenario, pairs, "greedy"))


def curve_for(
    instance: Instance, scenario: Scenario, result: Result, method: Method, *, cache: bool = True
) -> list[CurvePoint]:
    steps = curve_steps(instance, with_plain_budget(scenario, result))
    return [
        curve_point(instance, step, best_known(instance, step, method.live, cache=cache))
        for step in steps
    ]


def bound_on(
    instance: Instance, scenario: Scenario, result: Result, seconds: float, cancel: threading.Event
) -> float:
    """A quick limit on the score of any plan, to set beside this result."""
    instance = edited(instance, scenario)
    problem = make_problem(instance, scenario)
    plan = solver_plan(instance, scenario, problem, pairs_of(result.placements))
    problem = at_most(problem, len(plan)) if result.goal else problem
    return solvers.quick_bound(problem, plan, seconds, cancel)


def _solve(
    instance: Instance,
    scenario: Scenario,
    method: Method,
    start: Sequence[Placement] | None,
    controls: dict[str, Any],
) -> Result:
    target = None if scenario.own else scenario.target
    if start is not None and not method.is_exact:
        raise ScenarioError(f"The method {method.name} takes no starting plan.")
    if start is not None and target is not None:
        raise ScenarioError("A scenario with a target takes no starting plan.")
    solvers.warm_up(exact=method.is_exact)
    problem = make_problem(instance, scenario)
    if target is not None:
        solved = seek(problem, target, method, **controls)
    else:
        first = None if start is None else solver_plan(instance, scenario, problem, pairs_of(start))
        solved = solvers.solve(problem, method, start=first, **controls)
    return _result(instance, scenario, problem, method, solved)


def _result(
    instance: Instance, scenario: Scenario, problem: Problem, method: Method, solved: solvers.Solved
) -> Result:
    planned, own_score = score(problem, solved.plan), None
    if scenario.own:
        own_plan = solver_plan(instance, scenario, problem, (*scenario.pins, *scenario.own))
        own_score = score(problem, own_plan)
    proven = solved.bound is not None and relative_gap(planned, solved.bound) <= PROVEN_GAP
    return Result(
        area=instance.area,
        baseline=score(*as_plan(instance, scenario, ())) if scenario.pins else score(problem, ()),
        score=planned,
        bound=solved.bound,
        status="optimal" if proven and solved.goal in (None, "fewest") else "feasible",
        seconds=solved.seconds,
        method=method.name,
        placements=with_pins(instance, scenario, plan_pairs(instance, problem, solved.plan)),
        solver=method.solver,
        found_by=solved.found_by,
        stopped=solved.stopped,
        variables=solved.size[0],
        constraints=solved.size[1],
        own_score=own_score,
        goal=solved.goal,
    )


def _with_notes(instance: Instance, scenario: Scenario, result: Result) -> Result:
    return replace(result, notes=plan_notes(instance, scenario, result))
