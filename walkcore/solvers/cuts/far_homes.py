"""The cut for a home beyond the curve's knee at 1,800 m, where amenities pay only together.

With S the metres that a home saves on 2,400 m, its score is at most `FLAT * S`, plus `EXTRA` for
each metre that S has over `KNEE_M`. Any limit `S <= base + saving @ plan` whose base is just
`KNEE_M` limits those metres to `saving @ plan`. The tightest is that of `y / u`, for the share u at
which the base reaches `KNEE_M`: a fractional plan does most if its amenities all come together,
with chance u. Without this cut, the chord overrates such a home by up to 18 points.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from walkcore.arrays import Floats, Ints
from walkcore.kernels import inlined, subroutine
from walkcore.model.problem import Problem
from walkcore.model.score import CURVE_METRES, CURVE_POINTS, REACH_M

KNEE_M = REACH_M - CURVE_METRES[2]
_, _STEEP, FLAT = (-np.diff(CURVE_POINTS) / np.diff(CURVE_METRES)).tolist()  # points per metre
EXTRA = _STEEP - FLAT

HALVINGS = 7
LEAST_SHARE = 1e-4


class Rings(NamedTuple):
    """Ranges of distance from one home, in each of which a category's count of amenities is fixed.

    S adds up, over the rings, the width times the weight of the ranks that this count fills.
    """

    filled: Floats  # (A, R + 2) the weight of the first so many ranks
    depth: Ints  # (A,)
    budget: Ints  # (A,)
    # Room for one home's rings, by category and then nearest first.
    category: Ints
    inner: Floats
    outer: Floats
    old: Ints  # existing amenities within `inner`
    new: Floats  # and those of the relaxation's plan


def empty_rings(problem: Problem) -> Rings:
    categories, ranks = problem.rank_weight.shape
    room = categories * (len(problem.capacity) + ranks + 1)
    filled = np.pad(problem.rank_weight, ((0, 0), (1, 1))).cumsum(axis=1)
    category, old = np.zeros((2, room), np.int64)
    inner, outer, new = np.zeros((3, room))
    return Rings(filled, problem.depth, problem.budget, category, inner, outer, old, new)


@subroutine
def far_cut(
    rings: Rings,
    existing: Floats,
    site: NDArray[np.int32],
    metres: NDArray[np.float32],
    y: Floats,
    to_beat: float,
    row: Floats,
    weight: float,
) -> float:
    """Points such that the home scores at most `points + gain @ plan`, given its capped walks.

    It adds `weight * gain` to `row`. If the limit at `y` is over `to_beat`, it returns -1 instead.
    """
    count = _draw(rings, existing, site, metres, y)
    high, low, mix, horizon = _through_the_knee(rings, count)
    base, saved = _limit(rings, count, 1.0, REACH_M)
    high_base, high_saved = _limit(rings, count, high, horizon)
    low_base, low_saved = _limit(rings, count, low, horizon)
    points = FLAT * base + EXTRA * max(high_base + mix * (low_base - high_base) - KNEE_M, 0.0)
    if points + FLAT * saved + EXTRA * (high_saved + mix * (low_saved - high_saved)) > to_beat:
        return -1.0

    sites = len(y) // len(existing)
    a, pair, beyond = -1, 0, 0.0
    for ring in range(count - 1, -1, -1):
        if rings.category[ring] != a:
            a, pair, beyond = rings.category[ring], len(site) - 1, 0.0
        inner, outer = rings.inner[ring], rings.outer[ring]
        flat = weight * FLAT * _tangent(rings, ring, 1.0)[1]
        slope = (1 - mix) * _tangent(rings, ring, high)[1] + mix * _tangent(rings, ring, low)[1]
        extra, edge = weight * EXTRA * slope, min(outer, horizon)
        while pair >= 0 and metres[pair] >= inner:
            gain = flat * max(outer - metres[pair], 0.0) + extra * max(edge - metres[pair], 0.0)
            row[a * sites + site[pair]] += beyond + gain
            pair -= 1
        beyond += flat * (outer - inner) + extra * max(edge - inner, 0.0)
    return float(points)


@inlined
def _draw(
    rings: Rings, existing: Floats, site: NDArray[np.int32], metres: NDArray[np.float32], y: Floats
) -> int:
    """Fill in the rings, and return how many there are."""
    count, sites = 0, len(y) // len(existing)
    for a in range(len(existing)):
        depth, pair, old = rings.depth[a], 0, 0
        inner = new = 0.0
        while depth and inner < REACH_M:
            rings.category[count], rings.inner[count] = a, inner
            rings.old[count], rings.new[count] = old, new
            if old + new >= depth:  # nothing farther counts
                inner = REACH_M
            else:
                while pair < len(site) and y[a * sites + site[pair]] < 1e-9:
                    pair += 1
                if pair < len(site) and metres[pair] < existing[a, old]:
                    inner = float(metres[pair])
                    new += y[a * sites + site[pair]]
                    pair += 1
                else:
                    inner = existing[a, old]
                    old += 1
            rings.outer[count] = inner
            count += 1
    return count


@inlined
def _through_the_knee(rings: Rings, count: int) -> tuple[float, float, float, float]:
    """Two shares, how much of the second's limit to mix with the first's, and their horizon.

    The base rises as the share falls, and then as the horizon draws in.
    """
    high, low, horizon = 1.0, LEAST_SHARE, REACH_M
    high_base = _limit(rings, count, high, horizon)[0]
    if high_base >= KNEE_M:
        return high, high, 0.0, horizon
    low_base = _limit(rings, count, low, horizon)[0]
    if low_base <= KNEE_M:
        step = horizon
        for _ in range(HALVINGS):
            step /= 2
            if _limit(rings, count, low, horizon - step)[0] <= KNEE_M:
                horizon -= step
        return low, low, 0.0, horizon
    for _ in range(HALVINGS):
        share = (high + low) / 2
        base = _limit(rings, count, share, horizon)[0]
        if base > KNEE_M:
            low, low_base = share, base
        else:
            high, high_base = share, base
    return high, low, (KNEE_M - high_base) / (low_base - high_base), horizon


@subroutine
def _limit(rings: Rings, count: int, share: float, horizon: float) -> tuple[float, float]:
    """The base of a limit on S, and what the relaxation's plan adds to it.

    It is tight at that plan divided by `share`, with the whole budget standing at the `horizon`.
    """
    base = saved = 0.0
    for ring in range(count):
        a, width = rings.category[ring], rings.outer[ring] - rings.inner[ring]
        within = min(max(horizon - rings.inner[ring], 0.0), width)
        intercept, slope = _tangent(rings, ring, share)
        most = rings.filled[a, min(rings.old[ring] + rings.budget[a], rings.depth[a])]
        base += within * intercept + (width - within) * most
        saved += within * slope * rings.new[ring]
    return base, saved


@inlined
def _tangent(rings: Rings, ring: int, share: float) -> tuple[float, float]:
    """A line above the weight that a ring's ranks fill, against the number of new amenities."""
    a, old = rings.category[ring], rings.old[ring]
    most = min(rings.budget[a], rings.depth[a] - old)
    new = min(int(rings.new[ring] / share + 1e-6), most)
    filled = rings.filled[a, old + new]
    slope = rings.filled[a, old + new + 1] - filled if new < most else 0.0
    return filled - slope * new, slope
