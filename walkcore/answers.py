"""From a scenario to its result, through the cache. The app and the API both come here."""

import time
from contextlib import suppress
from dataclasses import replace

from walkcore import regions, solvers
from walkcore.analysis.notes import plan_notes
from walkcore.errors import CacheError, ScenarioError
from walkcore.model.evaluate import score
from walkcore.model.instance import Instance
from walkcore.model.problem import Plan, Problem, make_problem
from walkcore.model.result import Placement, Result
from walkcore.model.scenario import Scenario
from walkcore.paths import cache_file
from walkcore.store.instances import load_instance
from walkcore.store.results import ResultKey, find_result, save_result


def instance_for(scenario: Scenario) -> Instance:
    if not isinstance(scenario, Scenario):
        raise ScenarioError(f"Expected a Scenario, as in Scenario('sample/kotka'): {scenario!r}.")
    area = regions.find_area(regions.areas_with_samples(), scenario.area, scenario.rules)
    return load_instance(cache_file(), area.digest)


def answer(instance: Instance, scenario: Scenario, method: str, *, cache: bool = True) -> Result:
    key = ResultKey(instance.digest, scenario.key, f"{method}/{solvers.REVISION}")
    result = find_result(cache_file(), key) if cache else None
    if result is None:
        result = _solve(instance, scenario, method)
        if cache:
            with suppress(CacheError):  # a full or read-only disk need not cost the answer
                save_result(cache_file(), key, result)
    return replace(result, notes=plan_notes(instance, scenario, result.placements))


def _solve(instance: Instance, scenario: Scenario, method: str) -> Result:
    solvers.warm_up()
    started = time.perf_counter()
    problem = make_problem(instance, scenario)
    plan = solvers.solve(problem, method)
    seconds = time.perf_counter() - started
    return Result(
        area=instance.area,
        baseline=score(problem, ()),
        score=score(problem, plan),
        bound=None,
        status="feasible",
        seconds=seconds,
        method=method,
        placements=_placements(instance, problem, plan),
    )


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
