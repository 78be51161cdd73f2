"""Plans for coverage: Toronto's 31 areas, the whole city, and one category against spopt's MCLP.

spopt is no dependency of the project. Install it anywhere on PYTHONPATH for the last part.
"""

import importlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

import walkcore
from benchmarks.common import data, instances, scratch_cache, timed
from walkcore import solvers
from walkcore.model.evaluate import coverage
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.service.answers import answer
from walkcore.service.request import Request
from walkcore.solvers.method import Method

MINUTES = (10, 15)
LIVE_K = (1, 3, 9)
MILP = Method("milp")


def areas_proven(areas: Sequence[Instance]) -> None:
    """Times are of whole answers: the problem, the start, the proof, the ties and the notes."""
    rows = []
    for instance in areas:
        for within in MINUTES:
            for k in range(1, 10):
                scenario = Scenario(instance.area, objective="coverage", within=within, k=k)
                best, seconds = timed(answer, Request(instance, scenario, MILP), cache=False)
                row = {"proven": best.status == "optimal", "s": seconds}
                if k in LIVE_K:
                    live, row["live_s"] = timed(answer, Request(instance, scenario), cache=False)
                    row["short"] = best.coverage - live.coverage
                if k in LIVE_K and within == MINUTES[0]:
                    by_score = Request(instance, replace(scenario, objective="score"))
                    row["score_s"] = timed(answer, by_score, cache=False)[1]
                rows.append(row)
    table = pd.DataFrame(rows)
    print(
        f"milp: {table['proven'].sum()} of {len(table)} proven; "
        f"median {table['s'].median():.2f} s, most {table['s'].max():.2f} s\n"
        f"search: median {table['live_s'].median():.3f} s, most {table['live_s'].max():.2f} s "
        f"(for the score: {table['score_s'].median():.3f} and {table['score_s'].max():.2f}); "
        f"short by a mean {table['short'].mean():.4f} point, at most {table['short'].max():.3f}"
    )


def city(area: str) -> None:
    for within in MINUTES:
        scenario = Scenario(area, objective="coverage", within=within, k=30)
        live, live_s = timed(walkcore.solve, scenario, cache=False)
        best, seconds = timed(walkcore.solve, scenario, method="milp", cache=False)
        print(
            f"city, {within} minutes, k = 30: {best.coverage_baseline:.3f}% today; search "
            f"{live.coverage:.3f} in {live_s:.1f} s; milp {best.coverage:.3f}, bound "
            f"{best.coverage_bound:.3f}, in {seconds:.1f} s"
        )


def against_spopt(areas: Sequence[Instance]) -> None:
    """Three groceries within 10 minutes. spopt is given only the homes that have none today."""
    try:
        locate, pulp = map(importlib.import_module, ("spopt.locate", "pulp"))
    except ImportError:
        print("spopt is not installed, so there is no comparison with it.")
        return

    def their_coverage(metres: np.ndarray, weight: np.ndarray, radius: float, k: int) -> float:
        model = locate.MCLP.from_cost_matrix(metres, weight, radius, k)
        model.solve(pulp.HiGHS(msg=False, threads=1), results=False)
        return float(model.problem.objective.value() or 0)

    rows = []
    for instance in areas:
        scenario = Scenario(
            instance.area, objective="coverage", within=10, categories=["grocery"], k=3
        )
        given = Request(instance, scenario).problem
        assert given.needs is not None
        lacking, (_, sites) = given.needs.lacks[0], given.allowed.shape
        if not lacking.any() or not sites:
            continue
        metres = np.full((len(lacking), sites), 1e6)
        metres[given.walks.home, given.walks.place] = given.walks.metres
        weight = 100 * given.home_weight[lacking]
        gain, theirs = timed(
            their_coverage, metres[lacking], weight, scenario.radius_m, min(3, sites)
        )
        solved, same_task = timed(solvers.solve, given, MILP, break_ties=False)
        assert abs(coverage(given, ()) + gain - coverage(given, solved.plan)) < 0.02
        whole = timed(answer, Request(instance, scenario, MILP), cache=False)[1]
        rows.append((theirs, same_task, whole))
    theirs, same_task, whole = np.sum(rows, axis=0)
    print(
        f"one category, {len(rows)} areas: spopt {theirs:.2f} s. The same optima take us "
        f"{same_task:.2f} s ({theirs / same_task:.1f} times as fast), and whole answers, with ties "
        f"broken by the score, {whole:.2f} s ({theirs / whole:.1f} times)"
    )


def main() -> None:
    solvers.warm_up(objective="coverage")
    areas = list(instances("toronto", "planner").values())
    areas_proven(areas)
    against_spopt(areas)
    with scratch_cache():
        walkcore.build_region("city", data("toronto-city"))
        city("city/all")


if __name__ == "__main__":
    main()
