"""Lets a quiet street be crossed where its pavements are mapped apart from it.

Each crossing joins a pavement to the middle of its own street and no farther. So none leads over
the gap between two carriageways.
"""

import numpy as np

from walkcore.build.barriers import NOTHING, Barriers
from walkcore.build.network import Network
from walkcore.build.segments import (
    Spots,
    cross,
    least_of_each,
    lengths,
    straight_lines,
    with_vertices,
)

CROSSING_SPACING_M = 50.0
SHORTEST_BLOCK_M = 20.0  # a shorter stretch of street is crossed at its ends
PAVEMENT_WITHIN_M = 20.0  # of the middle of its street
PATH_WITHIN_M = 10.0  # for a path that runs along a street, and is not tagged as its pavement
MOST_SLANT = 0.35  # the sine of 20 degrees

QUIET_STREETS = ("residential", "living_street", "unclassified", "tertiary")
_PATHS = ("footway", "path", "cycleway")


def with_crossings(network: Network, barriers: Barriers) -> Network:
    is_path = network.pavement | np.isin(network.kind, _PATHS)
    is_path &= network.on_ground & ~network.steps
    is_quiet = np.isin(network.kind, QUIET_STREETS) & network.on_ground
    if not (is_path.any() and is_quiet.any()):
        return network
    segments = network.segments
    middles = segments.spaced(CROSSING_SPACING_M)
    is_crossed = (is_quiet & (network.length_m >= SHORTEST_BLOCK_M))[segments.line[middles.segment]]
    middles = middles.take(np.flatnonzero(is_crossed).repeat(2))

    # Look out from the middle of the street, to the left and to the right.
    heading = segments.heading(middles.segment)
    sideways = heading[:, ::-1] * np.tile([[-1, 1], [1, -1]], (len(heading) // 2, 1))
    look, met = segments.met_by(middles.xy, middles.xy + PAVEMENT_WITHIN_M * sideways)
    gap, edge = lengths(met.xy - middles.xy[look]), segments.line[met.segment]
    seen = np.flatnonzero(
        (met.segment != middles.segment[look]) & ~network.tunnel[edge] & (gap > 0.1)
    )
    first = seen[least_of_each(look[seen], gap[seen], met.segment[seen])]
    look, met, gap, edge = look[first], met.take(first), gap[first], edge[first]

    kept = is_path[edge] & (network.pavement[edge] | (gap <= PATH_WITHIN_M))
    kept &= np.abs(cross(heading[look], segments.heading(met.segment))) <= MOST_SLANT
    kept &= barriers.between(middles.xy[look], met.xy) == NOTHING
    if not kept.any():
        return network
    starts, ends = middles.take(look[kept]), met.take(kept)
    both = Spots(np.r_[starts.segment, ends.segment], np.r_[starts.xy, ends.xy])
    crossings = straight_lines(starts.xy, ends.xy)
    return network.redrawn(with_vertices(network.shape, both), crossings).numbered_as(network)
