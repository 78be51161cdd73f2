"""A plan under construction, with the gain of every possible next placement kept up to date.

The functions are compiled, and touch only the homes that a move affects. Scores are whole numbers
of `UNIT`, so sums are exact: undoing a move restores the score to the bit, on any machine.
The inner loops index with unsigned numbers, which spares the check for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from walkcore.arrays import Bools, Floats, Ints
from walkcore.kernels import inlined, kernel, subroutine
from walkcore.model.problem import Problem
from walkcore.model.score import CURVE_METRES, CURVE_POINTS, REACH_M

UNIT = 2.0**-50
# Gains closer than this (about 1e-10 point) are ties, which go to the first candidate.
TIE = 2**17

_M0, _M1, _M2, _M3 = CURVE_METRES
_P0, _P1, _P2, _P3 = CURVE_POINTS
_S0, _S1, _S2 = (np.diff(CURVE_POINTS) / np.diff(CURVE_METRES)).tolist()


class ScoreState(NamedTuple):
    # The problem, with its walks by home and again by site.
    home_weight: Floats
    rank_weight: Floats
    depth: Ints
    existing: Floats
    allowed: Bools
    place_all: bool
    cost: Ints  # (A, M); all 0 unless the budget is shared
    shared: bool
    starts: Ints
    site: NDArray[np.int32]
    metres: NDArray[np.float32]
    site_starts: Ints
    site_home: NDArray[np.int32]
    site_metres: NDArray[np.float32]
    # The plan and what follows from it.
    placed: Ints  # (A, M)
    free: Ints  # (M,) capacity left
    left: Ints  # (A,) budget left
    fund: Ints  # (1,) shared budget left
    nearest: Floats  # (A, N, R)
    term: Floats  # (A, N) each category's part of the weighted distance
    distance: Floats  # (N,)
    points: Ints  # (N,) weighted score
    total: Ints  # (1,)
    # The gains, refreshed on demand for the homes that are stale.
    gain: Ints  # (A, M)
    pair_gain: Ints  # (A, pairs) each pair's part of `gain`
    pair_end: Ints  # (A, N) where a home's non-zero parts end
    stale: Bools  # (A, N)
    work: Ints  # (1,) pairs visited so far


def empty_state(problem: Problem) -> ScoreState:
    walks = problem.walks
    (categories, sites), homes = problem.allowed.shape, walks.homes
    site_starts = np.r_[0, np.cumsum(np.bincount(walks.place, minlength=sites))]
    site_home, site_metres = np.empty_like(walks.place), np.empty_like(walks.metres)
    _by_site(walks.starts, walks.place, walks.metres, site_starts.copy(), site_home, site_metres)
    state = ScoreState(
        home_weight=problem.home_weight,
        rank_weight=problem.rank_weight,
        depth=problem.depth,
        existing=problem.existing,
        allowed=problem.allowed,
        place_all=problem.place_all,
        cost=np.zeros((categories, sites), np.int64) if problem.cost is None else problem.cost,
        shared=problem.cost is not None,
        starts=walks.starts,
        site=walks.place,
        metres=walks.metres,
        site_starts=site_starts,
        site_home=site_home,
        site_metres=site_metres,
        placed=np.zeros((categories, sites), np.int64),
        free=problem.capacity.copy(),
        left=problem.budget.copy(),
        fund=np.array([problem.fund], np.int64),
        nearest=problem.existing.copy(),
        term=np.zeros((categories, homes)),
        distance=np.zeros(homes),
        points=np.zeros(homes, np.int64),
        total=np.zeros(1, np.int64),
        gain=np.zeros((categories, sites), np.int64),
        pair_gain=np.zeros((categories, len(walks.place)), np.int64),
        pair_end=np.tile(walks.starts[:-1], (categories, 1)),
        stale=np.ones((categories, homes), np.bool_),
        work=np.zeros(1, np.int64),
    )
    for a in range(categories):
        _rerank(state, a, np.arange(homes, dtype=np.int32))
    return state


@kernel
def _by_site(
    starts: Ints,
    site: NDArray[np.int32],
    metres: NDArray[np.float32],
    cursor: Ints,
    site_home: NDArray[np.int32],
    site_metres: NDArray[np.float32],
) -> None:
    """The same walks, grouped by site. SciPy's transpose takes longer than a small greedy run."""
    for i in range(len(starts) - 1):
        for pair in range(starts[i], starts[i + 1]):
            at = cursor[site[pair]]
            site_home[at], site_metres[at] = i, metres[pair]
            cursor[site[pair]] += 1


@inlined
def curve(metres: float) -> float:
    concave = min(_P0 + _S0 * (metres - _M0), _P1 + _S1 * (metres - _M1))
    return float(max(concave, _P2 + _S2 * (metres - _M2), _P3))


@kernel
def _rerank(state: ScoreState, a: int, homes: NDArray[np.int32]) -> None:
    """Merge these homes' existing and new amenities of one category, and rescore them."""
    site, metres, placed, weight = state.site, state.metres, state.placed[a], state.rank_weight[a]
    existing, nearest, depth = state.existing[a], state.nearest[a], state.depth[a]
    starts, terms, stale, points = state.starts, state.term, state.stale, state.points
    distances, home_weight = state.distance, state.home_weight
    work = total = 0
    for home in homes:
        i = np.uint32(home)
        pair, end = starts[i], starts[i + 1]
        old = taken = 0
        term = 0.0
        for rank in range(depth):
            walk = existing[i, np.uint64(old)]
            while pair < end and metres[np.uint64(pair)] < walk:
                if placed[np.uint32(site[np.uint64(pair)])] > taken:
                    walk = metres[np.uint64(pair)]
                    taken += 1
                    break
                pair += 1
                taken = 0
            else:
                old += 1
            nearest[i, rank] = walk
            term += weight[rank] * (REACH_M if walk == np.inf else walk)
        work += (pair - starts[i]) // 2 + depth + 8
        terms[a, i] = term
        distance = 0.0
        for other in range(len(terms)):
            distance += terms[other, i]
            stale[other, i] = True
        distances[i] = distance
        scored = int(home_weight[i] / UNIT * curve(distance))
        total += scored - points[i]
        points[i] = scored
    state.work[0] += work
    state.total[0] += total


@kernel
def place(state: ScoreState, a: int, j: int, count: int) -> None:
    """Add `count` amenities of category a to site j; a negative count takes them away."""
    state.placed[a, j] += count
    state.free[j] -= count
    state.left[a] -= count
    state.fund[0] -= count * state.cost[a, j]
    if state.depth[a] == 0:
        return
    last = state.nearest[a, :, state.depth[a] - 1]
    first, end = state.site_starts[j], state.site_starts[j + 1]
    homes, metres = state.site_home[first:end], state.site_metres[first:end]
    affected = np.empty(len(homes), np.int32)
    found = 0
    for pair in range(len(homes)):
        affected[np.uint64(found)] = homes[pair]
        found += metres[pair] <= last[np.uint32(homes[pair])]
    state.work[0] += len(homes) // 2 + 50
    _rerank(state, a, affected[:found])


@kernel
def gains(state: ScoreState, a: int) -> Ints:
    """What one more amenity of category a would add on each site, whether or not it fits."""
    site, metres, gain, pair_gain = state.site, state.metres, state.gain[a], state.pair_gain[a]
    nearest, weight, depth = state.nearest[a], state.rank_weight[a], state.depth[a]
    stale, pair_end, starts = state.stale[a], state.pair_end[a], state.starts
    distances, home_weight = state.distance, state.home_weight
    work = len(stale) // 4 + len(gain) + 50
    drop = weight.copy()  # from each rank's weight to the next
    for rank in range(depth - 1):
        drop[rank] -= weight[rank + 1]
    for i in range(len(stale) if depth else 0):
        if not stale[i]:
            continue
        stale[i] = False
        scale, distance = home_weight[i] / UNIT, distances[i]
        now = curve(distance)
        # An amenity at d that takes rank r pushes the later ones back by one, which changes the
        # weighted distance by `weight[r] * d - freed`. Sites come nearest first, so r only rises.
        freed = 0.0
        for rank in range(depth):
            if nearest[i, rank] == np.inf:
                freed += weight[rank] * REACH_M
                break
            freed += drop[rank] * nearest[i, rank]
        pair, end = starts[i], starts[i + 1]
        for rank in range(depth):
            limit, slope, base = nearest[i, rank], weight[rank], distance - freed
            while pair < end and metres[np.uint64(pair)] < limit:
                at = np.uint64(pair)
                part = int(scale * (curve(base + slope * metres[at]) - now))
                gain[np.uint32(site[at])] += part - pair_gain[at]
                pair_gain[at] = part
                pair += 1
            if limit == np.inf or pair == end:
                break
            freed -= drop[rank] * limit
        for lapsed in range(np.uint64(pair), np.uint64(pair_end[i])):
            gain[np.uint32(site[lapsed])] -= pair_gain[lapsed]
            pair_gain[lapsed] = 0
        work += max(pair, pair_end[i]) - starts[i] + 4 * depth + 4
        pair_end[i] = pair
    state.work[0] += work
    return gain  # type: ignore[no-any-return]


def fitting(state: ScoreState, a: int) -> Bools:
    """The sites that can take one more of category a, and that the shared budget can pay for."""
    return state.allowed[a] & (state.free > 0) & (state.cost[a] <= state.fund[0])  # type: ignore[no-any-return]


@subroutine
def best_site(state: ScoreState, a: int, thrifty: bool) -> int:
    """The fitting site where category a gains most, or -1 if there is none worth using.

    `thrifty` goes by the gain for each unit of a shared budget.
    """
    gain, allowed, cost = gains(state, a), state.allowed[a], state.cost[a]
    free, fund, best = state.free, state.fund[0], -1
    for j in range(len(gain)):
        if not (allowed[j] and free[j] > 0 and cost[j] <= fund) or (thrifty and gain[j] <= TIE):
            continue
        if best < 0 or (
            gain[j] / cost[j] > (gain[best] + TIE) / cost[best]
            if thrifty
            else gain[j] > gain[best] + TIE
        ):
            best = j
    return best if best >= 0 and (state.place_all or gain[best] > TIE) else -1
