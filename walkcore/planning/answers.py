"""From a scenario to its result."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from walkcore import solvers
from walkcore.analysis.alternatives import best_rows
from walkcore.analysis.curve import CurvePoint, curve_point, curve_steps, with_plain_budget
from walkcore.analysis.notes import own_plan_notes, with_notes
from walkcore.analysis.outcome import Outcome, outcome_of
from walkcore.analysis.placements import pairs_of, plan_pairs, solver_plan, with_pins
from walkcore.analysis.proofs import EVERY_SITE
from walkcore.analysis.scoring import for_scoring
from walkcore.errors import CacheError, ScenarioError, quoted
from walkcore.model.arrays import Floats
from walkcore.model.changes import named_sites
from walkcore.model.evaluate import score
from walkcore.model.instance import Instance
from walkcore.model.objectives import objective_value
from walkcore.model.result import Placement, Result, relative_gap
from walkcore.model.scenario import CategoryAt, Scenario
from walkcore.paths import cache_file
from walkcore.planning.request import Request
from walkcore.planning.stored import best_of, best_stored, is_worth_storing, stored_answer
from walkcore.regions.finding import find_area
from walkcore.regions.samples import areas_with_samples
from walkcore.solvers.goal import seek
from walkcore.solvers.method import PROVEN_GAP, Method
from walkcore.store.instances import load_instance
from walkcore.store.results import save_result

Store = Callable[[Request, Result], None]


def request_for(scenario: Scenario, method: Method | None = None) -> Request:
    """On the area in the cache."""
    if not isinstance(scenario, Scenario):
        raise ScenarioError(
            f"Expected a Scenario, as in Scenario('sample/kotka'): {quoted(scenario)}."
        )
    area = find_area(areas_with_samples(), scenario.area, scenario.rules)
    return Request(load_instance(cache_file(), area.digest), scenario, method or Method())


def instance_for(scenario: Scenario) -> Instance:
    return request_for(scenario).instance


def store_result(request: Request, result: Result) -> None:
    if is_worth_storing(result):
        with suppress(CacheError):  # on a public server or a full disk, the answer still stands
            save_result(cache_file(), request.result_key(finished=result.stopped is None), result)


def answer(
    request: Request,
    *,
    cache: bool = True,
    store: Store = store_result,
    start: Sequence[Placement] | None = None,
    watch: solvers.Watcher | None = None,
    cancel: threading.Event | None = None,
    cap: float | None = None,
    isolate: bool = False,
) -> Result:
    """`watch`, `cancel`, `cap` and `isolate` are those of `solvers.solve`."""
    request.method.kind.check_objective(request.scenario.objective)
    cache = cache and start is None
    if cache and (stored := stored_answer(request)):
        return _with_notes(request, stored)
    problem, method = request.problem, request.method
    target = None if request.scenario.own else request.scenario.target
    if start is not None and not method.is_exact:
        raise ScenarioError(f"The method {method.name} takes no starting plan.")
    if start is not None and target is not None:
        raise ScenarioError("A scenario with a target takes no starting plan.")
    solvers.warm_up(exact=method.is_exact, objective=problem.objective)
    cap = None if method.is_exact else cap  # an exact method has its own time limit
    if target is not None:
        solved = seek(problem, target, method, watch=watch, cancel=cancel, cap=cap, isolate=isolate)
    else:
        first = None
        if start is not None:
            first = solver_plan(request.instance, request.scenario, problem, pairs_of(start))
        solved = solvers.solve(
            problem, method, start=first, watch=watch, cancel=cancel, cap=cap, isolate=isolate
        )
    result = _with_notes(request, _result(request, solved))
    if cache:
        store(request, result)
    return result


def best_known(
    request: Request,
    *,
    cache: bool = True,
    store: Store = store_result,
    cancel: threading.Event | None = None,
    cap: float | None = None,
) -> Result:
    """A live method's answer. Search gives way to a better plan that any method has stored."""
    live = request.with_method(request.method.live)
    if not cache or request.method.name != "search":
        return answer(live, cache=cache, store=store, cancel=cancel, cap=cap)
    if (stored := best_stored(request)) is None:  # so the cache need not be asked again
        found = answer(live, cache=False, cancel=cancel, cap=cap)
        store(live, found)
        return found
    if stored.status == "optimal" or stored.method == "search":
        return stored
    return best_of([answer(live, store=store, cancel=cancel, cap=cap), stored])


def given_result(request: Request, pairs: Sequence[CategoryAt], source: str) -> Result:
    """A plan that no method made just now, checked and scored afresh. It claims no proof."""
    scenario, problem = request.scenario, request.problem
    plan = solver_plan(request.instance, scenario, replace(problem, place_all=False), pairs)
    solvers.warm_up()
    solved = solvers.Solved(plan, None, source, None, (0, 0), 0.0)
    if scenario.target is not None and not scenario.own:
        reached = objective_value(problem, plan) >= scenario.target
        solved = replace(solved, goal="reached" if reached else "missed")
    return _with_notes(request, replace(_result(request, solved), method=source, solver=None))


def hand_result(request: Request, optimised: Result) -> Result:
    """The scenario's own plan, with a note on how it compares."""
    result = given_result(request, (*request.scenario.pins, *request.scenario.own), "hand")
    return result.noting(own_plan_notes(optimised))


def with_best_single(outcome: Outcome, name: str, gain: Floats) -> Outcome:
    """Today, with a single amenity of this category on the site whose `gain` is greatest."""
    scenario = replace(
        outcome.scenario, k={name: 1}, total=None, money=None, target=None, pins=(), own=(),
        added_sites=named_sites(outcome.scenario),
    )  # fmt: skip
    request = Request(outcome.instance, scenario)
    pairs = [(name, outcome.instance.sites.id[row]) for row in best_rows(gain, 1)]
    result = replace(given_result(request, pairs, "greedy"), found_by=EVERY_SITE, status="optimal")
    return outcome_of(request.instance, scenario, result.with_bound(result.by_objective.planned))


def curve_for(request: Request, result: Result, *, cache: bool = True) -> list[CurvePoint]:
    instance, live = request.instance, request.method.live
    steps = curve_steps(instance, with_plain_budget(request.scenario, result))
    return [
        curve_point(instance, step, best_known(Request(instance, step, live), cache=cache))
        for step in steps
    ]


def _result(request: Request, solved: solvers.Solved) -> Result:
    instance, scenario, problem = request.instance, request.scenario, request.problem
    planned, own_score = score(problem, solved.plan), None
    if scenario.own:
        own_plan = solver_plan(instance, scenario, problem, (*scenario.pins, *scenario.own))
        own_score = score(problem, own_plan)
    value = objective_value(problem, solved.plan)
    proven = solved.bound is not None and relative_gap(value, solved.bound) <= PROVEN_GAP
    result = Result(
        area=instance.area,
        baseline=score(*for_scoring(instance, scenario, ()))
        if scenario.pins
        else score(problem, ()),
        score=planned,
        bound=None,
        status="optimal" if proven and solved.goal in (None, "fewest") else "feasible",
        seconds=solved.seconds,
        method=request.method.name,
        placements=with_pins(instance, scenario, plan_pairs(instance, problem, solved.plan)),
        solver=request.method.solver,
        found_by=solved.found_by,
        stopped=solved.stopped,
        variables=solved.size[0],
        constraints=solved.size[1],
        own_score=own_score,
        goal=solved.goal,
        objective=scenario.objective,
    )
    return result.with_bound(None if solved.bound is None else max(solved.bound, value))


def _with_notes(request: Request, result: Result) -> Result:
    return with_notes(request.instance, request.scenario, result)
