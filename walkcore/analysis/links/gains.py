"""What each of many links would do for each home, with no new search for any of them.

A link from u to v makes the walk from h to p the least of d(h,p), d(h,u) + L + d(v,p) and the same
the other way round. A home's nearest few are then among its own, u's and v's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from walkcore.analysis.links.candidates import Links, Spots
from walkcore.analysis.scoring import for_scoring
from walkcore.kernels import kernel
from walkcore.model.arrays import Floats, Ints, Texts
from walkcore.model.doors import distances_to_amenities
from walkcore.model.instance import Instance
from walkcore.model.objectives import OBJECTIVES
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M
from walkcore.network.routing import Distances, walking_distances
from walkcore.network.tables import take

_BATCH = 4000  # links whose ends' walks are in memory at once


@dataclass(frozen=True, eq=False)
class LinkGain:
    link: int
    homes: Ints  # those that gain
    points: Floats  # what each adds to the area's figure
    total: float


def link_gains(
    instance: Instance, scenario: Scenario, spots: Spots, links: Links
) -> Iterator[LinkGain]:
    """For the links that gain anything, by the scenario's objective and today's weights."""
    problem, _ = for_scoring(instance, scenario, ())
    rank_weight, depth = problem.rank_weight, np.maximum(problem.depth, 1)
    amenities = instance.amenities

    def nearest(walks: Distances) -> tuple[Floats, Ints]:
        return _nearest(walks, amenities.category, problem.categories, rank_weight.shape[1])

    def worth(metres: Floats) -> Floats:
        return OBJECTIVES[scenario.objective].by_walks(metres, rank_weight, scenario)

    today = nearest(instance.to_amenities)
    before, streets = worth(today[0]), instance.streets
    room = np.full(len(before), np.inf), np.empty(len(before), np.int64), np.empty_like(today[0])
    for first in range(0, len(links.start), _BATCH):
        batch = take(links, slice(first, first + _BATCH))
        used, ends = np.unique([batch.start, batch.end], return_inverse=True)
        joins = take(spots.joins, used)
        onward = nearest(
            distances_to_amenities(streets, joins, amenities, instance.entrances, REACH_M)
        )
        walks = walking_distances(streets, joins, instance.homes.joins, REACH_M)
        tables: Any = (walks.starts, walks.place, walks.metres, *onward, *today, depth, *room)
        for link, (u, v) in enumerate(ends.reshape(2, -1).T.tolist(), first):
            if count := _walks_with_link(u, v, links.length_m[link], *tables):
                homes = room[1][:count]
                points = (worth(room[2][:count]) - before[homes]) * problem.home_weight[homes]
                if (gaining := points > 0).any():
                    yield LinkGain(link, homes[gaining], points[gaining], float(points.sum()))


def _nearest(
    walks: Distances, category: Texts, names: tuple[str, ...], depth: int
) -> tuple[Floats, Ints]:
    """(N, A, R) the walks to each category's nearest amenities, and their numbers in it."""
    metres = np.full((walks.homes, len(names), depth), np.inf)
    place = np.full(metres.shape, -1, dtype=np.int64)
    for a, name in enumerate(names):
        own = walks.subset(category == name)
        slots = own.starts[:-1, None] + np.arange(depth)
        filled = slots < own.starts[1:, None]
        metres[:, a][filled], place[:, a][filled] = (
            own.metres[slots[filled]],
            own.place[slots[filled]],
        )
    return metres, place


@kernel
def _walks_with_link(
    u: int,
    v: int,
    length_m: float,
    starts: Ints,
    home_of: Ints,
    from_home_m: Floats,
    onward_m: Floats,
    onward_place: Ints,
    today_m: Floats,
    today_place: Ints,
    depth: Ints,
    to_far_end: Floats,
    changed: Ints,
    new_m: Floats,
) -> int:
    """How many homes get a shorter walk. They are put in `changed`, and their walks in `new_m`.

    `to_far_end` is left as it was found: infinite.
    """
    count, places = 0, np.empty(today_m.shape[2], np.int64)
    for near, far in ((u, v), (v, u)):
        for pair in range(starts[far], starts[far + 1]):
            to_far_end[home_of[pair]] = from_home_m[pair]
        for pair in range(starts[near], starts[near + 1]):
            home, across = home_of[pair], from_home_m[pair] + length_m
            if across >= to_far_end[home]:
                continue
            gains = False
            for a in range(len(depth)):
                for rank in range(today_m.shape[2]):
                    new_m[count, a, rank] = today_m[home, a, rank]
                    places[rank] = today_place[home, a, rank]
                last = depth[a] - 1
                for rank in range(last + 1):
                    walk, place = across + onward_m[far, a, rank], onward_place[far, a, rank]
                    if walk > REACH_M or walk >= new_m[count, a, last]:
                        break
                    hole = 0  # the amenity's own rank, or else the last
                    while hole < last and places[hole] != place:
                        hole += 1
                    if walk < new_m[count, a, hole]:
                        while hole and new_m[count, a, hole - 1] > walk:
                            new_m[count, a, hole] = new_m[count, a, hole - 1]
                            places[hole] = places[hole - 1]
                            hole -= 1
                        new_m[count, a, hole], places[hole], gains = walk, place, True
            if gains:
                changed[count] = home
                count += 1
        for pair in range(starts[far], starts[far + 1]):
            to_far_end[home_of[pair]] = np.inf
    return count
