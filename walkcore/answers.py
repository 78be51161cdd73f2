"""From a scenario to its result, through the cache. The app and the API both come here."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from walkcore import regions, solvers
from walkcore.analysis.notes import plan_notes
from walkcore.errors import CacheError, ScenarioError
from walkcore.model.evaluate import broken_rules, score
from walkcore.model.instance import Instance
from walkcore.model.problem import Plan, Problem, make_problem
from walkcore.model.result import Placement, Result, relative_gap
from walkcore.model.scenario import Scenario
from walkcore.paths import cache_file
from walkcore.solvers.method import PROVEN_GAP, Method
from walkcore.store.instances import load_instance
from walkcore.store.results import ResultKey, find_result, save_result


def instance_for(scenario: Scenario) -> Instance:
    if not isinstance(scenario, Scenario):
        raise ScenarioError(f"Expected a Scenario, as in Scenario('sample/kotka'): {scenario!r}.")
    area = regions.find_area(regions.areas_with_samples(), scenario.area, scenario.rules)
    return load_instance(cache_file(), area.digest)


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

    cache = cache and start is None
    keys = dict.fromkeys([key(finished=True), key(finished=False)] * cache)
    result = next(filter(None, (find_result(cache_file(), known) for known in keys)), None)
    if result is None:
        result = _solve(instance, scenario, method, start, controls)
        if cache and result.stopped != "cancelled":
            with suppress(CacheError):  # a full or read-only disk need not cost the answer
                save_result(cache_file(), key(finished=result.stopped is None), result)
    return replace(result, notes=plan_notes(instance, scenario, result.placements))


def bound_on(
    instance: Instance, scenario: Scenario, result: Result, seconds: float, cancel: threading.Event
) -> float:
    """A quick limit on the score of any plan, to set beside this result."""
    problem = make_problem(instance, scenario)
    return solvers.quick_bound(
        problem, _plan(instance, problem, result.placements), seconds, cancel
    )


def _solve(
    instance: Instance,
    scenario: Scenario,
    method: Method,
    start: Sequence[Placement] | None,
    controls: dict[str, Any],
) -> Result:
    if start is not None and not method.is_exact:
        raise ScenarioError(f"The method {method.name} takes no starting plan.")
    solvers.warm_up(exact=method.is_exact)
    problem = make_problem(instance, scenario)
    first = None if start is None else _plan(instance, problem, start)
    solved = solvers.solve(problem, method, start=first, **controls)
    planned = score(problem, solved.plan)
    proven = solved.bound is not None and relative_gap(planned, solved.bound) <= PROVEN_GAP
    return Result(
        area=instance.area,
        baseline=score(problem, ()),
        score=planned,
        bound=solved.bound,
        status="optimal" if proven else "feasible",
        seconds=solved.seconds,
        method=method.name,
        placements=_placements(instance, problem, solved.plan),
        solver=method.solver,
        found_by=solved.found_by,
        stopped=solved.stopped,
        variables=solved.size[0],
        constraints=solved.size[1],
    )


def _plan(instance: Instance, problem: Problem, placements: Sequence[Placement]) -> Plan:
    site_of = {instance.sites.id[row]: j for j, row in enumerate(problem.site_rows)}
    if any(p.site not in site_of or p.category not in problem.categories for p in placements):
        raise ScenarioError("The starting plan uses a site or a category that this scenario lacks.")
    plan = tuple((problem.categories.index(p.category), site_of[p.site]) for p in placements)
    if faults := broken_rules(problem, plan):
        raise ScenarioError(f"The starting plan does not fit this scenario: {'; '.join(faults)}.")
    return plan


def _placements(instance: Instance, problem: Problem, plan: Plan) -> tuple[Placement, ...]:
    sites = instance.sites
    return tuple(
        Placement(
            category=problem.categories[a],
            site=sites.id[row],
            label=sites.label[row],
            lon=float(sites.lon[row]),
            lat=float(sites.lat[row]),
        )
        for a, row in ((a, problem.site_rows[j]) for a, j in plan)
    )
