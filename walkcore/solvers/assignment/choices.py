"""Where each home can go for one category, and which of its ranks can be filled."""

from dataclasses import dataclass

import numpy as np

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.problem import Problem
from walkcore.model.score import REACH_M
from walkcore.network.tables import ranges

EXISTING = -1


@dataclass(frozen=True, eq=False)
class Choices:
    """C pairs of a home and a location, by home and then nearest first."""

    home: Ints  # (C,)
    site: Ints  # (C,), or EXISTING
    metres: Floats  # (C,)
    existing: Ints  # (N,) ranks that are filled today
    sure: Ints  # (N,) ranks that every plan fills
    fillable: Ints  # (N,) ranks that some plan may fill: the paper's P^Y

    @property
    def far(self) -> Bools:
        """(N,) homes with a location that is farther than an unfilled rank counts."""
        return np.bincount(self.home[self.metres > REACH_M], minlength=len(self.sure)) > 0


def list_choices(problem: Problem, a: int) -> Choices:
    walks, depth, room = problem.walks, problem.depth[a], problem.most_on_site[a]
    today = problem.existing[a, :, :depth]
    # Planner rules store an unfilled rank as 2,400 m, and paper rules as infinity.
    filled = today < (np.inf if problem.place_all else REACH_M)
    existing = filled.sum(axis=1)

    usable = room[walks.place] > 0
    new_home, new_site = walks.home[usable], walks.place[usable]
    reached = np.bincount(new_home, room[new_site], walks.homes).astype(np.int64)
    fewest = np.maximum(problem.fewest[a] - (room.sum() - reached), 0)
    most = np.minimum(problem.budget[a], reached)

    home = np.append(np.nonzero(filled)[0], new_home)
    site = np.append(np.full(existing.sum(), EXISTING), new_site)
    metres = np.append(today[filled], walks.metres[usable])
    order = np.lexsort((metres, home))
    return Choices(
        home=home[order],
        site=site[order],
        metres=metres[order],
        existing=existing,
        sure=np.minimum(existing + fewest, depth),
        fillable=np.minimum(existing + most, depth),
    )


def expand(lengths: Ints) -> tuple[Ints, Ints]:
    """Every (n, offset) with `offset < lengths[n]`, in order."""
    return ranges(np.zeros_like(lengths), lengths)


def firsts(lengths: Ints) -> Ints:
    """Where each run starts when runs of these lengths are laid end to end."""
    return np.cumsum(lengths) - lengths
