"""OR-Library's p-median instances, as walkability problems."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from tests.toy import AREA, toy
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario


def p_median(folder, number):
    """The distances, p, and the published optimum."""
    lines = (folder / f"pmed{number}.txt").read_text().split("\n")
    (size, _, p), *edges = (list(map(int, line.split())) for line in lines if line.strip())
    cost = np.zeros((size, size))
    for i, j, length in edges:
        cost[i - 1, j - 1] = cost[j - 1, i - 1] = length
    published = (folder / "pmedopt.txt").read_text().split()
    return shortest_path(cost), p, int(published[published.index(f"pmed{number}") + 1])


def as_problem(distances, p):
    return make_problem(toy(distances), Scenario(AREA, rules="paper", categories=["park"], k=p))


def total_distance(score, size):
    """All distances are under 400 m, where a metre costs 1/80 point."""
    return round((100 - score) * 80 * size)
