"""A smaller problem with the same sites and plans, in which neighbouring homes count as one."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from walkcore.kernels import kernel
from walkcore.model.arrays import Ints
from walkcore.model.problem import Problem
from walkcore.model.score import REACH_M
from walkcore.network.routing import Distances

# Means are taken over whole numbers, which add up alike on every machine.
PER_WEIGHT = 2**30


def with_homes_merged(problem: Problem, radius: float) -> Problem:
    """Each block of homes has their weight, and the mean of their capped walks.

    Homes that reach no site are left out, as no plan changes their score.
    """
    walks, sites = problem.walks, len(problem.capacity)
    block = _blocks(walks.starts, walks.place, walks.metres, sites, radius)
    weight = np.ceil(problem.home_weight * PER_WEIGHT).astype(np.int64)
    homes = np.flatnonzero((block >= 0) & (weight > 0))
    names, block = np.unique(block[homes], return_inverse=True)
    members = csr_array((weight[homes], (block, homes)), shape=(len(names), walks.homes))
    total = members.sum(axis=1)

    existing = np.minimum(problem.existing, REACH_M).round().astype(np.int64)
    # A site that is missing from a home's walks is at least as far as its last counted amenity.
    beyond = np.max([existing[a, :, max(last, 0)] for a, last in enumerate(problem.depth - 1)], 0)
    nearer = np.repeat(beyond, np.diff(walks.starts)) - walks.metres.round().astype(np.int64)
    saved = (members @ csr_array((nearer, walks.place, walks.starts), (walks.homes, sites))).tocoo()
    metres = ((members @ beyond)[saved.row] - saved.data) / total[saved.row]
    return replace(
        problem,
        home_weight=total / PER_WEIGHT,
        existing=np.stack([members @ ranks / total[:, None] for ranks in existing]),
        walks=Distances.from_pairs(len(names), saved.row, saved.col, metres),
    )


@kernel
def _blocks(
    starts: Ints, site: NDArray[np.int32], metres: NDArray[np.float32], sites: int, radius: float
) -> Ints:
    """A number for each home's block, or -1. It needs no geometry.

    A block's homes have the same nearest centre, and about the same walk to it. A home's nearest
    site becomes a centre unless there is one within `radius` more.
    """
    block, is_centre = np.full(len(starts) - 1, -1), np.zeros(sites, np.bool_)
    for _ in range(2):  # the second time, there are all the centres to choose from
        for i in range(len(block)):
            nearest = starts[i]
            if nearest == starts[i + 1]:
                continue
            centre = nearest
            for pair in range(nearest, starts[i + 1]):
                if metres[pair] > metres[nearest] + radius:
                    break
                if is_centre[site[pair]]:
                    centre = pair
                    break
            is_centre[site[centre]] = True
            block[i] = site[centre] + sites * int(metres[centre] / (2 * radius))
    return block
