"""Shortest walks between places.

SciPy's Dijkstra fills a row as long as the graph for every source, so its time grows with the
square of a city's size. This search touches only the streets within reach. In place of a heap it
moves a horizon outwards, and goes on from every node inside it: again, if its walk gets shorter.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from walkcore.kernels import inlined, kernel
from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.distances import Distances
from walkcore.model.instance import Amenities, Entrances, Joins, Streets

STRIDE = 0.4  # of the horizon, in median edges. It affects only the speed.
_NUMBER = 2**32 - 1  # the part of a key that numbers the place which its walk leads to


class Doors(NamedTuple):
    """Where places are entered, in the places' order. A walk ends at the nearest of them."""

    place: Ints
    joins: Joins
    lon: Floats
    lat: Floats


class _Lists(NamedTuple):
    """Key k's entries are `starts[k]:starts[k + 1]`. Each leads to something, some metres away."""

    starts: Ints
    to: Ints
    metres: Floats


def walking_distances(streets: Streets, homes: Joins, places: Joins, limit_m: float) -> Distances:
    """Every walk of at most `limit_m`, both connecting walks included."""
    return _distances(streets, homes, places, np.arange(len(places.edge)), limit_m)


def distances_to_amenities(
    streets: Streets, homes: Joins, amenities: Amenities, entrances: Entrances, limit_m: float
) -> Distances:
    """As `walking_distances`, to the nearest of each amenity's entrances."""
    doors = doors_of(amenities, entrances)
    return _distances(streets, homes, doors.joins, doors.place, limit_m)


def within_walk(streets: Streets, homes: Joins, spots: Joins, limit_m: float) -> Bools:
    """The homes that are at most `limit_m` from any of the spots."""
    home, near = np.arange(len(homes.edge)), np.zeros(len(homes.edge), dtype=bool)
    if len(home) and len(spots.edge):
        as_one_place = np.zeros(len(spots.edge), dtype=np.int64)
        near[next(_walks(streets, spots, as_one_place, homes, home, limit_m)) & _NUMBER] = True
    return near


def graph_of(streets: Streets, nodes: int) -> tuple[csr_array, Ints]:
    """For SciPy, with each entry's edge. Built by rows, which keeps parallel and empty edges."""
    tail, head = np.r_[streets.tail, streets.head], np.r_[streets.head, streets.tail]
    order = np.argsort(tail, kind="stable")
    edge = np.tile(np.arange(len(streets.tail)), 2)[order]
    starts = np.searchsorted(tail[order], np.arange(nodes + 1))
    return csr_array((streets.length_m[edge], head[order], starts), shape=(nodes, nodes)), edge


def doors_of(amenities: Amenities, entrances: Entrances) -> Doors:
    """Each amenity's entrances, or its own join where it has none."""
    rows = {amenity: row for row, amenity in enumerate(amenities.id.tolist())}
    entered = np.array([rows.get(amenity, -1) for amenity in entrances.amenity.tolist()], dtype=int)
    own = np.arange(len(amenities))
    place = np.r_[entered, np.where(np.isin(own, entered), -1, own)]
    order = np.argsort(place, kind="stable")[np.count_nonzero(place < 0) :]

    def both(name: str, *tables: Any) -> Any:
        return np.concatenate([getattr(table, name) for table in tables])[order]

    columns = ("edge", "along_m", "connector_m")
    joins = Joins(*(both(name, entrances.joins, amenities.joins) for name in columns))
    return Doors(place[order], joins, *(both(a, entrances, amenities) for a in ("lon", "lat")))


def _distances(
    streets: Streets, homes: Joins, doors: Joins, place: Ints, limit_m: float
) -> Distances:
    home = np.arange(len(homes.edge))
    if not len(home) or not len(place):
        return Distances.from_matrix(np.empty((len(home), 0)))
    if len(home) <= place[-1] + 1:
        by_home = _walks(streets, homes, home, doors, place, limit_m)
    else:
        by_home = _turned_round(
            list(_walks(streets, doors, place, homes, home, limit_m)), len(home)
        )
    places, metres = [], []
    for keys in by_home:
        keys.sort()
        places.append(keys.astype(np.int32))
        metres.append((keys >> 32).astype(np.uint32).view(np.float32))
    starts = np.cumsum([0, *map(len, places)], dtype=np.int64)
    return Distances(starts, np.concatenate(places), np.concatenate(metres))


def _turned_round(by_place: list[Ints], homes: int) -> Iterator[Ints]:
    """Each home's keys, from each place's. `by_place` is emptied on the way, to save memory."""
    starts = np.zeros(homes + 1, dtype=np.int64)
    for keys in by_place:
        starts[1:][keys & _NUMBER] += 1
    starts = np.cumsum(starts)
    free, turned = starts[:-1].copy(), np.empty(starts[-1], dtype=np.int64)
    while by_place:
        keys = by_place.pop()
        home = keys & _NUMBER
        turned[free[home]] = keys - home + len(by_place)
        free[home] += 1
    for start, end in pairwise(starts.tolist()):
        yield turned[start:end]


def _walks(
    streets: Streets, sources: Joins, source: Ints, targets: Joins, target: Ints, limit_m: float
) -> Iterator[Ints]:
    """Each source's keys. `source` and `target` number the place of each join, in order."""
    tail, head = np.r_[streets.tail, streets.head], np.r_[streets.head, streets.tail]
    size = int(tail.max()) + 1
    # Parallel edges and those of length 0 stay.
    graph = _lists(size, tail, head, np.tile(streets.length_m, 2))
    node, metres = to_ends(streets, sources)
    leaving = _lists(source[-1] + 1, np.tile(source, 2), node, metres)
    node, metres = to_ends(streets, targets)
    arriving = _lists(size, node, np.tile(target, 2), metres)
    direct = _along_one_edge(sources, source, targets, target)

    best = np.full(size, np.inf), np.full(target[-1] + 1, np.inf)
    # The search writes an entry before it knows whether to keep it, so each list has a spare slot.
    frontier = np.empty(size + 1, np.int64), np.empty(size + 1, np.int64), np.zeros(size, np.bool_)
    lists = np.empty(size + 1, np.int64), np.empty(target[-1] + 2, np.int64)
    arguments: Any = *graph, *leaving, *arriving, *direct, *best, *frontier, *lists
    stride_m = STRIDE * float(np.median(streets.length_m))
    for row in range(source[-1] + 1):
        yield _search(row, float(limit_m), stride_m, *arguments)


def to_ends(streets: Streets, joins: Joins) -> tuple[Ints, Floats]:
    """The tails and then the heads of the joins' edges, and the walks to them."""
    along = np.r_[joins.along_m, np.maximum(streets.length_m[joins.edge] - joins.along_m, 0)]
    nodes = np.r_[streets.tail[joins.edge], streets.head[joins.edge]]
    return nodes, along + np.tile(joins.connector_m, 2)


def _along_one_edge(sources: Joins, source: Ints, targets: Joins, target: Ints) -> _Lists:
    """For each source, the walks that pass no node."""
    by_edge = np.argsort(targets.edge, kind="stable")
    first, last = np.searchsorted(targets.edge[by_edge], [sources.edge, sources.edge + 1])
    one = np.repeat(np.arange(len(source)), last - first)
    other = by_edge[np.arange(len(one)) - (np.cumsum(last - first) - last)[one]]
    metres = np.abs(sources.along_m[one] - targets.along_m[other])
    metres = metres + sources.connector_m[one] + targets.connector_m[other]
    return _lists(source[-1] + 1, source[one], target[other], metres)


def _lists(keys: int, key: Ints, to: Ints, metres: Floats) -> _Lists:
    order = np.argsort(key, kind="stable")
    starts = np.r_[0, np.cumsum(np.bincount(key, minlength=keys))]
    return _Lists(starts, to[order].astype(np.int64), metres[order].astype(np.float64))


@kernel
def _search(
    source: int,
    limit_m: float,
    stride_m: float,
    graph_starts: Ints,
    graph_node: Ints,
    graph_m: Floats,
    leaving_starts: Ints,
    leaving_node: Ints,
    leaving_m: Floats,
    arriving_starts: Ints,
    arriving_target: Ints,
    arriving_m: Floats,
    direct_starts: Ints,
    direct_target: Ints,
    direct_m: Floats,
    to_node: Floats,
    to_target: Floats,
    frontier: Ints,
    due: Ints,
    is_waiting: Bools,
    visited: Ints,
    reached: Ints,
) -> Ints:
    """A key for each target within the limit: the walk's bits, then the target's number.

    The bits of a non-negative float sort as its value does. `to_node` and `to_target` are left as
    they were found: infinite.
    """
    waiting, count, found = 0, 0, 0
    for entry in range(leaving_starts[source], leaving_starts[source + 1]):
        node, walk = leaving_node[entry], leaving_m[entry]
        if walk <= limit_m and walk < to_node[node]:
            count = _shorten(to_node, visited, count, node, walk)
            waiting = _enlist(frontier, is_waiting, waiting, node)
    horizon = 0.0
    while waiting:
        horizon += stride_m
        ready, later, nearest = 0, 0, np.inf
        for slot in range(waiting):
            node = frontier[slot]
            frontier[later] = due[ready] = node
            ready += to_node[node] <= horizon
            later += to_node[node] > horizon
            nearest = min(nearest, to_node[node])
        waiting, horizon = later, max(horizon, nearest)
        for slot in range(ready):
            node = due[slot]
            is_waiting[node] = False
            for entry in range(graph_starts[node], graph_starts[node + 1]):
                walk, beyond = to_node[node] + graph_m[entry], graph_node[entry]
                if walk < to_node[beyond] and walk <= limit_m:
                    count = _shorten(to_node, visited, count, beyond, walk)
                    waiting = _enlist(frontier, is_waiting, waiting, beyond)
    for entry in range(direct_starts[source], direct_starts[source + 1]):
        found = _shorten(to_target, reached, found, direct_target[entry], direct_m[entry])
    for node in visited[:count]:
        for entry in range(arriving_starts[node], arriving_starts[node + 1]):
            walk = to_node[node] + arriving_m[entry]
            found = _shorten(to_target, reached, found, arriving_target[entry], walk)
        to_node[node] = np.inf
    keys, kept = np.empty(found, np.int64), 0
    for target in reached[:found]:
        if to_target[target] <= limit_m:
            keys[kept] = np.int64(np.float32(to_target[target]).view(np.uint32)) << 32 | target
            kept += 1
        to_target[target] = np.inf
    return keys[:kept].copy()


@inlined
def _shorten(best: Floats, seen: Ints, count: int, end: int, walk: float) -> int:
    """Keep the shorter walk to `end`. Returns how many different ends have been seen."""
    seen[count] = end
    count += int(best[end] == np.inf)
    best[end] = min(best[end], walk)
    return count


@inlined
def _enlist(frontier: Ints, is_waiting: Bools, waiting: int, node: int) -> int:
    frontier[waiting] = node
    waiting += int(not is_waiting[node])
    is_waiting[node] = True
    return waiting
