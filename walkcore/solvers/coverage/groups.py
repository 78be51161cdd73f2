"""The homes that a plan could cover, with those that need the same of the same sites as one."""

from dataclasses import dataclass
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Groups:
    """Shapes are in A categories, G groups and M sites. Weights are in points of coverage."""

    today: float  # the weight that lacks nothing
    weight: Floats  # (G,)
    lacks: Bools  # (A, G)
    near: csr_array  # (G, M) the sites within the radius that can take something the group lacks
    room: Bools  # (A, M) the site can take the category


_MADE: WeakKeyDictionary[Problem, Groups] = WeakKeyDictionary()


def groups_of(problem: Problem) -> Groups:
    """Every step of a solve needs them, so they are kept for as long as the problem."""
    if problem not in _MADE:
        _MADE[problem] = _grouped(problem)
    return _MADE[problem]


def coverable(problem: Problem) -> float:
    """A first bound: the coverage if each home had a plan made for it alone."""
    groups = groups_of(problem)
    return min(round(groups.today + float(groups.weight.sum()), 10), 100.0)


def distinct_rows(matrix: csr_array, tags: Bools | None = None) -> tuple[Ints, Ints]:
    """The first of each distinct row, and each row's number among those.

    Rows are alike if they have the same entries, and the same row of `tags`.
    """
    matrix.sort_indices()
    numbers: dict[tuple[bytes, bytes], int] = {}
    entries, ends = matrix.indices.tobytes(), matrix.indptr * np.int64(matrix.indices.itemsize)
    rows = [entries[start:end] for start, end in pairwise(ends.tolist())]
    keys = zip(rows, [b""] * len(rows) if tags is None else map(bytes, tags), strict=True)
    number = np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)
    return np.unique(number, return_index=True)[1], number


def _grouped(problem: Problem) -> Groups:
    assert problem.needs is not None
    lacks, walks, room = problem.needs.lacks, problem.walks, problem.most_on_site > 0
    weight, missing = 100 * problem.home_weight, lacks.sum(axis=0)
    within = walks.metres <= problem.needs.radius
    home, site = walks.home[within], walks.place[within]

    can_be_covered, helps = (missing > 0) & (weight > 0), np.zeros(len(home), dtype=bool)
    for lacking, has_room in zip(lacks, room, strict=True):
        meets = lacking[home] & has_room[site]
        can_be_covered &= ~lacking | (np.bincount(home[meets], minlength=walks.homes) > 0)
        helps |= meets
    home, site = home[helps], site[helps]
    can_be_covered &= np.bincount(home, problem.capacity[site], walks.homes) >= missing
    if problem.cost is not None:
        cheapest = np.where(room, problem.cost, problem.fund).min(axis=1, initial=problem.fund)
        can_be_covered &= cheapest @ lacks <= problem.fund

    homes = np.flatnonzero(can_be_covered)
    near = csr_array((np.ones(len(home)), (home, site)), shape=(walks.homes, room.shape[1]))[homes]
    first, group = distinct_rows(near, lacks.T[homes])
    return Groups(
        today=float(weight[missing == 0].sum()),
        weight=np.bincount(group, weight[homes], len(first)).astype(float),
        lacks=np.ascontiguousarray(lacks[:, homes[first]]),
        near=near[first],
        room=room,
    )
