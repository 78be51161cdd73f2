"""CP-SAT without a start on the case study's 14 scenarios, two at a time: under 4 minutes."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from benchmarks.common import data, instances
from walkcore.model.evaluate import score
from walkcore.model.problem import Problem, make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers import solve, warm_up
from walkcore.solvers.method import Method

AREAS = (5, 28, 43, 61, 72, 112, 125)
METHOD = Method("cp", "cpsat", time_limit=30, warm_start=False)


def run(problem: Problem, best_known: float) -> dict[str, object]:
    solved = solve(problem, METHOD)  # in a child process, so each thread has a core
    assert solved.bound is not None
    found = score(problem, solved.plan)
    return {
        "error, %": 100 * max(0, 1 - found / best_known),
        "gap, %": 100 * (solved.bound / found - 1),
        "proven": solved.stopped is None,
        "seconds": solved.seconds,
        "found by": solved.found_by,
    }


def main() -> None:
    warm_up(exact=True)
    areas = instances("toronto-nia", "paper")
    known = pd.read_csv(data("reference/best-known.csv"))
    known = known[known["area"].isin(AREAS) & (known["k"] == 3)].reset_index()
    problems = [
        make_problem(areas[n], Scenario(areas[n].area, rules="paper", choice=choice, k=3))
        for n, choice in zip(known["area"], known["choice"], strict=True)
    ]
    with ThreadPoolExecutor(2) as pool:
        runs = pd.DataFrame(pool.map(run, problems, known["score"]))
    table = known[["area", "choice"]].join(runs)
    print(table.round(3).to_string(index=False))
    summary = {"error, %": ["mean", "max"], "gap, %": ["mean", "max"], "proven": ["sum"]}
    print(table.groupby("choice").agg(summary).round(3))


if __name__ == "__main__":
    main()
