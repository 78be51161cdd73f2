"""The cut model against the paper's MILP and against PySAL spopt, all on HiGHS with one thread.

No method gets a starting plan. Name `assignment` or `spopt` to run one half; spopt is not among
the pinned packages, so `pip install spopt` first.
"""

import sys

import highspy
import numpy as np

from benchmarks.common import data, instances, timed
from tests.orlib import as_problem, p_median, total_distance
from walkcore.model.evaluate import score
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers import solve, warm_up
from walkcore.solvers.method import Method

AREAS = (5, 28, 43, 61, 72, 112, 125)
LIMIT_S = 120


def summarise(ratios: list[float]) -> None:
    mean = np.exp(np.log(ratios).mean())
    print(f"geometric mean {mean:.0f} times, from {min(ratios):.0f} to {max(ratios):.0f}")


def assignment() -> None:
    areas, cold, warm = instances("toronto-nia", "paper"), [], []
    for area in AREAS:
        for choice in ("single", "multi"):
            problem = make_problem(areas[area], Scenario("", rules="paper", choice=choice))
            ours, with_search = (
                solve(problem, Method("milp", warm_start=w)) for w in (False, True)
            )
            theirs = solve(problem, Method("milp-assignment", time_limit=LIMIT_S, warm_start=False))
            assert score(problem, theirs.plan) <= ours.bound + 1e-6
            assert score(problem, ours.plan) <= theirs.bound + 1e-6
            seconds = LIMIT_S if theirs.stopped else theirs.seconds
            cold.append(seconds / ours.seconds)
            warm.append(seconds / with_search.seconds)
            print(f"{area} {choice}: {ours.seconds:.3f} s against {seconds:.1f} s", flush=True)
    summarise(cold)
    print("and when milp first runs search, as it does by default:")
    summarise(warm)


def spopt() -> None:
    import pulp
    from spopt.locate import PMedian

    def theirs(distances: np.ndarray, p: int) -> int:
        model = PMedian.from_cost_matrix(distances, np.ones(len(distances)), p_facilities=p)
        highspy.Highs.resetGlobalScheduler(True)  # or HiGHS refuses a new number of threads
        model.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1), results=False)
        return round(model.problem.objective.value())

    def ours(distances: np.ndarray, p: int) -> int:
        problem = as_problem(distances, p)
        solved = solve(problem, Method("milp", gap=0, time_limit=600, warm_start=False))
        assert solved.stopped is None
        return total_distance(score(problem, solved.plan), len(distances))

    ratios = []
    for number in range(1, 21):
        distances, p, published = p_median(data("orlib"), number)
        (total, seconds), (their_total, their_seconds) = (
            timed(method, distances, p) for method in (ours, theirs)
        )
        assert total == their_total == published
        ratios.append(their_seconds / seconds)
        print(f"pmed{number}: {seconds:.3f} s against {their_seconds:.1f} s", flush=True)
    summarise(ratios)


if __name__ == "__main__":
    warm_up(exact=True)
    for half in (assignment, spopt):
        if half.__name__ in (sys.argv[1:] or [half.__name__]):
            half()
