"""What to branch on: how many of a category stand in a cluster of similar sites.

Forbidding one site moves its amenity next door and barely lowers the bound. Forbidding the whole
cluster does.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from walkcore.model.arrays import Floats, Ints
from walkcore.model.problem import Problem
from walkcore.model.score import REACH_M

SAMPLED_HOMES = 300
PRIOR_WEIGHT = 0.3  # of the first guess at a cluster's effect, against one measured branching


class Clusters:
    """Every cluster, from single sites to all of them, for each category."""

    def __init__(self, problem: Problem) -> None:
        members, apart = _nested_clusters(problem)
        self._columns = csr_array(kron(eye_array(len(problem.categories)), members, format="csr"))
        self._guess = np.outer(problem.rank_weight[:, 0], apart + 1e-3).ravel() + 1e-9
        # By side (0 down, 1 up): how far the bound fell, and how far the count was pushed.
        self._fall, self._push = np.zeros((2, 2, len(self._guess)))

    def choose(self, y: Floats) -> tuple[int, float] | None:
        """The cluster with a fractional count that promises most on both sides, and that count."""
        count = self._columns @ y
        push = np.array([count % 1, 1 - count % 1])
        fractional = push.min(axis=0) > 1e-5
        if not fractional.any():
            return None
        scale = (self._fall.sum(axis=1) + 1e-9) / ((self._push * self._guess).sum(axis=1) + 1e-9)
        guessed = PRIOR_WEIGHT * scale[:, None] * self._guess
        rate = (self._fall + guessed) / (self._push + PRIOR_WEIGHT)
        best = int(np.where(fractional, np.maximum(rate * push, 1e-9).prod(axis=0), -1).argmax())
        return best, float(count[best])

    def columns(self, cluster: int) -> Ints:
        first, end = self._columns.indptr[cluster : cluster + 2]
        return np.asarray(self._columns.indices[first:end], dtype=np.int64)

    def learn(self, cluster: int, side: int, push: float, fall: float) -> None:
        if np.isfinite(fall):
            self._fall[side, cluster] += max(fall, 0)
            self._push[side, cluster] += push


def _nested_clusters(problem: Problem) -> tuple[csr_array, Floats]:
    """Each cluster's sites, and how unlike the next cluster it is.

    Sites are alike when the homes' walks to them are, so this needs no geometry.
    """
    from scipy.cluster.hierarchy import linkage  # slow to load, and most processes never branch
    from scipy.spatial.distance import pdist

    walks, sites = problem.walks, len(problem.capacity)
    every = max(1, walks.homes // SAMPLED_HOMES)
    sampled = walks.home % every == 0
    weight = problem.home_weight[::every]
    metres = np.full((sites, len(weight)), REACH_M)
    metres[walks.place[sampled], walks.home[sampled] // every] = walks.metres[sampled]

    members, apart = [[site] for site in range(sites)], np.zeros(2 * sites - 1)
    profiles = np.minimum(metres, REACH_M) * np.sqrt(weight)
    for one, other, distance, _ in linkage(pdist(profiles), "average") if sites > 1 else ():
        members.append(members[int(one)] + members[int(other)])
        apart[[int(one), int(other), len(members) - 1]] = distance
    starts = np.cumsum([0, *map(len, members)])
    entries = (np.ones(starts[-1]), np.concatenate(members), starts)
    return csr_array(entries, shape=(len(members), sites)), apart
