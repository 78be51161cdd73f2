"""Greedy and search on the paper's areas: error against the best known plans, and speed."""

import numpy as np
import pandas as pd

from benchmarks.common import data, instances, timed
from walkcore.arrays import Floats
from walkcore.model.evaluate import score
from walkcore.model.problem import Plan, Problem, make_problem
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M, walk_score
from walkcore.solvers import warm_up
from walkcore.solvers.greedy import greedy
from walkcore.solvers.search import search


def plain_greedy(problem: Problem) -> Plan:
    """Algorithm 1, rescoring every home for every candidate, with NumPy across the homes."""
    metres = np.full((len(problem.capacity), problem.walks.homes), np.inf)
    metres[problem.walks.place, problem.walks.home] = problem.walks.metres
    nearest = [
        walks[:, :depth] for walks, depth in zip(problem.existing, problem.depth, strict=True)
    ]

    def inserted(a: int, j: int) -> Floats:
        return np.sort(np.column_stack([nearest[a], metres[j]]))[:, :-1]

    def term(a: int, walks: Floats) -> Floats:
        return np.where(np.isinf(walks), REACH_M, walks) @ problem.rank_weight[a, : walks.shape[1]]

    left, free, plan = problem.budget.copy(), problem.capacity.copy(), []
    while left.any() and free.any():
        terms = [term(a, walks) for a, walks in enumerate(nearest)]
        scores = {}
        for a in np.flatnonzero(left):
            others = sum(terms) - terms[a]
            for j in np.flatnonzero(free):
                scores[a, j] = walk_score(others + term(a, inserted(a, j))) @ problem.home_weight
        a, j = max(scores, key=scores.__getitem__)
        nearest[a] = inserted(a, j)
        left[a] -= 1
        free[j] -= 1
        plan.append((a, j))
    return tuple(plan)


def main() -> None:
    warm_up()
    areas, rows = instances("toronto-nia", "paper"), []
    for row in pd.read_csv(data("reference/best-known.csv")).itertuples():
        scenario = Scenario(areas[row.area].area, rules="paper", choice=row.choice, k=row.k)
        problem = make_problem(areas[row.area], scenario)
        for method in (plain_greedy, greedy, search):
            plan, seconds = timed(method, problem)
            error = 100 * max(0, 1 - score(problem, plan) / row.score)
            rows.append({"method": method.__name__, "error": error, "seconds": seconds})
    table = pd.DataFrame(rows).groupby("method")
    print(table["error"].agg(["count", "mean", "max"]).add_suffix(" (error, %)"))
    print(table["seconds"].agg(["median", "max", "sum"]).add_suffix(" (s)"))
    plain, ours = (table.get_group(m)["seconds"].to_numpy() for m in ("plain_greedy", "greedy"))
    print(
        f"greedy against plain: {plain.sum() / ours.sum():.0f} times in all, "
        f"{np.exp(np.log(plain / ours).mean()):.0f} as a geometric mean"
    )


if __name__ == "__main__":
    main()
