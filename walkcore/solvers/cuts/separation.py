"""The cuts: linear upper limits on the score of a group of homes.

With steps `s[q] = w[q] - w[q+1]` in a category's weights, its part of a home's weighted distance is
the sum of `s[q]` times the total of the q shortest walks. For any radius t, that total is at least
`q * t - sum(max(0, t - walk))` over the existing amenities and the plan `y`. This is linear in `y`,
and exact where the running count of amenities reaches q, whether `y` is fractional or not.

The curve is not concave beyond 1,800 m, so a chord stands in for it, and no home needs a binary.
Amenities come whole, so each one's coefficient is cut down to what it could gain alone. The chord
starts from the distance that a node's fixed placements allow, so cuts become exact down the tree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from walkcore.arrays import Bools, Floats, Ints
from walkcore.kernels import inlined, kernel
from walkcore.model.problem import Problem
from walkcore.model.score import CURVE_METRES, CURVE_POINTS, REACH_M
from walkcore.solvers.cuts.far_homes import KNEE_M, Rings, empty_rings, far_cut
from walkcore.solvers.cuts.relaxation import SCALE, Rows
from walkcore.solvers.score_state import curve

_BEND_M = CURVE_METRES[1]
_GENTLE = (CURVE_POINTS[0] - CURVE_POINTS[1]) / _BEND_M  # points per metre, up to the bend
_FARTHEST_M = CURVE_POINTS[0] / _GENTLE  # where that gentle slope would reach zero


class Homes(NamedTuple):
    weight: Floats  # (N,) in model units
    group_starts: Ints
    members: Ints  # homes by group
    rank_weight: Floats  # (A, R)
    existing: Floats  # (A, N, R)
    depth: Ints  # (A, N) ranks that some plan can fill
    sure: Ints  # (A, N) ranks that every plan fills
    unfilled_m: Floats  # (N,) what the ranks beyond `depth` add to the weighted distance
    capped: Bools  # (N,) whether no walk can count more than 2,400 m
    starts: Ints
    site: NDArray[np.int32]
    metres: NDArray[np.float32]


class Separator:
    def __init__(self, problem: Problem) -> None:
        walks, sites = problem.walks, len(problem.capacity)
        reached = np.diff(walks.starts)
        # Homes with the same nearest site share their cuts, which keeps the model small.
        nearest = np.where(reached > 0, np.r_[walks.place, 0][walks.starts[:-1]], -1)
        members = np.argsort(nearest, kind="stable")
        firsts = np.unique(nearest[members], return_index=True)[1]

        # A capped problem pads its lists with REACH_M, an uncapped one with infinity.
        real = np.isfinite(problem.existing) & (problem.existing != REACH_M)
        filled = np.where(real.any(axis=2), real.shape[2] - real[:, :, ::-1].argmax(axis=2), 0)
        depth = np.minimum(problem.depth[:, None], filled + problem.budget[:, None])
        beyond = np.arange(real.shape[2]) >= depth[:, :, None]
        self.homes = Homes(
            weight=problem.home_weight * SCALE,
            group_starts=np.r_[firsts, len(members)],
            members=members,
            rank_weight=problem.rank_weight,
            existing=problem.existing,
            depth=depth,
            sure=filled + problem.fewest[:, None] * (reached == sites),
            unfilled_m=REACH_M * (beyond * problem.rank_weight[:, None]).sum(axis=(0, 2)),
            capped=problem.existing.max(axis=(0, 2)) <= REACH_M,
            starts=walks.starts,
            site=walks.place,
            metres=walks.metres,
        )
        self._rings = empty_rings(problem)
        self.placements, self.groups = problem.allowed.size, len(firsts)

    def members_by_group(self) -> list[Ints]:
        return np.split(self.homes.members, self.homes.group_starts[1:-1])

    def shortest(self, upper: Floats) -> Floats:
        """Each home's least weighted distance, were the plan made for it alone."""
        return _shortest(self.homes, upper)

    def ceilings(self, shortest: Floats) -> Floats:
        """The most that each group can score."""
        points = self.homes.weight * np.interp(shortest, CURVE_METRES, CURVE_POINTS)
        return np.add.reduceat(points[self.homes.members], self.homes.group_starts[:-1])

    def cuts(self, y: Floats, lower: Floats, upper: Floats, shortest: Floats) -> Rows:
        """For each group, a cut that is tight at `y` and holds for all plans within the bounds."""
        values, columns, starts, limit = _cuts(self.homes, self._rings, y, lower, upper, shortest)
        shape = (self.groups, self.placements + self.groups)
        return Rows(
            csr_array((values, columns, starts), shape=shape), limit, np.zeros(self.groups, bool)
        )


@kernel
def _shortest(homes: Homes, upper: Floats) -> Floats:
    shortest = np.empty(len(homes.weight))
    column, saving = np.empty(len(upper), np.int32), np.empty(len(upper))
    radius, step = np.empty((2, homes.rank_weight.shape[1]))
    for i in range(len(shortest)):
        shortest[i], count = _savings(homes, i, upper, upper, column, saving, radius, step)
        for n in range(count):
            shortest[i] -= saving[n] * upper[column[n]]
    return shortest


@inlined
def _savings(
    homes: Homes,
    i: int,
    y: Floats,
    upper: Floats,
    column: NDArray[np.int32],
    saving: Floats,
    radius: Floats,
    step: Floats,
) -> tuple[float, int]:
    """Metres such that, in every plan, home i's distance is at least `metres - saving @ plan`.

    Each rank's radius is where the running count of amenities under `y` reaches it.
    """
    site, metres, existing = homes.site, homes.metres, homes.existing
    first, end, sites = homes.starts[i], homes.starts[i + 1], len(y) // len(existing)
    total, count = homes.unfilled_m[i], 0
    for a in range(len(existing)):
        depth, offset = homes.depth[a, i], a * sites
        pair, old, steps = first, 0, 0
        running = old_metres = reach = widest = 0.0
        for rank in range(depth):
            while running < rank + 1 - 1e-6:
                if pair < end and metres[pair] < existing[a, i, old]:
                    reach = metres[pair]
                    running += y[offset + site[pair]]
                    pair += 1
                elif existing[a, i, old] < np.inf:
                    reach = existing[a, i, old]
                    old_metres += reach
                    running += 1
                    old += 1
                else:
                    reach = max(reach, REACH_M)
                    break
            later = homes.rank_weight[a, rank + 1] if rank + 1 < depth else 0.0
            if homes.rank_weight[a, rank] > later:
                step[steps] = homes.rank_weight[a, rank] - later
                if reach > REACH_M and rank >= homes.sure[a, i]:
                    radius[steps] = REACH_M  # left unfilled, the rank would count just that
                    within = (rank + 1) * REACH_M
                    for e in range(old):
                        within -= max(REACH_M - existing[a, i, e], 0.0)
                else:
                    radius[steps] = reach
                    within = (rank + 1 - old) * reach + old_metres
                total += step[steps] * within
                widest = max(widest, radius[steps])
                steps += 1
        for near in range(first, pair):
            if upper[offset + site[near]] > 0 and metres[near] < widest:
                saved = 0.0
                for s in range(steps):
                    saved += step[s] * max(radius[s] - metres[near], 0.0)
                column[count], saving[count] = offset + site[near], saved
                count += 1
    return total, count


@inlined
def _points(
    metres: float,
    shortest: float,
    y: Floats,
    lower: Floats,
    column: NDArray[np.int32],
    saving: Floats,
) -> float:
    """Points such that the home scores at most `points + gain @ (plan - lower)`.

    The gains replace the savings, in place. Of two limits, this takes the lower at `y`: the chord
    from `metres` to the curve's bend, or the gentle line that the curve starts on.
    """
    for n in range(len(column)):
        metres -= saving[n] * lower[column[n]]
    metres = max(min(metres, _FARTHEST_M), shortest)
    bend = min(max(shortest, _BEND_M), metres)
    steep_m, steep_points = metres - bend, curve(bend) - curve(metres)
    steep = steep_points / steep_m if steep_m > 1e-9 else 1.0
    gentle = _GENTLE if shortest < _BEND_M else 0.0
    most = curve(shortest) - curve(metres)

    along_chord, along_gentle = curve(metres), curve(bend) - gentle * steep_m
    chord_at_y, gentle_at_y = along_chord, along_gentle

    def chord_gain(metres_saved: float) -> float:
        # Amenities come whole: what one alone saves past the bend is worth only the gentle rate.
        beyond_bend = steep_points + gentle * (metres_saved - steep_m)
        return float(min(steep * metres_saved, beyond_bend, most))

    for n in range(len(column)):
        extra = y[column[n]] - lower[column[n]]
        if extra > 0:
            chord_at_y += extra * chord_gain(saving[n])
            gentle_at_y += extra * gentle * saving[n]
    if chord_at_y <= gentle_at_y:
        for n in range(len(column)):
            saving[n] = chord_gain(saving[n])
        return float(along_chord)
    for n in range(len(column)):
        saving[n] *= gentle
    return float(along_gentle)


@kernel
def _cuts(
    homes: Homes, rings: Rings, y: Floats, lower: Floats, upper: Floats, shortest: Floats
) -> tuple[Floats, NDArray[np.int32], NDArray[np.int32], Floats]:
    groups, width = len(homes.group_starts) - 1, len(y)
    room = groups + min(groups * width, len(homes.site) * len(homes.existing))
    values, columns = np.empty(room), np.empty(room, np.int32)
    starts, limit = np.zeros(groups + 1, np.int32), np.zeros(groups)
    column, saving, row = np.empty(width, np.int32), np.empty(width), np.zeros(width)
    radius, step = np.empty((2, homes.rank_weight.shape[1]))
    used = 0
    for group in range(groups):
        for i in homes.members[homes.group_starts[group] : homes.group_starts[group + 1]]:
            metres, count = _savings(homes, i, y, upper, column, saving, radius, step)
            points = _points(metres, shortest[i], y, lower, column[:count], saving[:count])
            at_y = points
            for n in range(count):
                points -= saving[n] * lower[column[n]]
                at_y += saving[n] * (y[column[n]] - lower[column[n]])
            if homes.capped[i] and shortest[i] < REACH_M - KNEE_M < metres:
                pairs = slice(homes.starts[i], homes.starts[i + 1])
                walks = homes.existing[:, i], homes.site[pairs], homes.metres[pairs]
                far = far_cut(rings, *walks, y, at_y + 1e-9, row, homes.weight[i])
                if far >= 0:
                    points, count = far, 0
            limit[group] += homes.weight[i] * points
            for n in range(count):
                row[column[n]] += homes.weight[i] * saving[n]
        for c in range(width):
            if row[c] > 1e-8 and upper[c] > lower[c]:
                values[used], columns[used] = -row[c], c
                used += 1
            elif row[c] > 0:
                limit[group] += row[c] * upper[c]  # fixed, or too small for a solver to keep
            row[c] = 0.0
        values[used], columns[used] = 1.0, width + group
        used += 1
        starts[group + 1] = used
    return values[:used], columns[:used], starts, limit
