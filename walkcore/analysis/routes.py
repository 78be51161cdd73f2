"""Walks as lines along the streets: a home's routes, and the walkshed of an amenity."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.scoring import site_rows
from walkcore.model.arrays import Floats, Ints
from walkcore.model.distances import Distances
from walkcore.model.instance import Instance, Places, Streets

Path = list[list[float]]  # longitude and latitude

WALKSHED_MINUTES = (5, 10, 15)


@dataclass(frozen=True)
class Route:
    category: str
    is_new: bool  # it leads to a placement of the plan
    to: str
    minutes: float
    path: Path


@dataclass(frozen=True)
class Walkshed:
    minutes: int
    weight: float  # of the area's homes within it
    paths: list[Path]


def routes_from(outcome: Outcome, home: int) -> list[Route]:
    """To today's nearest of each category, and to the plan's where that is nearer."""
    instance, placements = outcome.instance, outcome.result.placements
    reach, rows, routes = (
        _Reach(instance.streets, instance.homes, home),
        site_rows(instance, placements),
        [],
    )
    for name in outcome.scenario.categories:
        new = rows[[placement.category == name for placement in placements]]
        shortest = np.inf
        for places, walks, among in (
            (
                instance.amenities,
                instance.to_amenities,
                np.flatnonzero(instance.amenities.category == name),
            ),
            (instance.sites, instance.to_sites, new),
        ):
            row, metres = _nearest(walks, home, among)
            if metres < shortest:
                shortest, minutes = metres, metres / (60 * outcome.scenario.speed)
                is_new, path = places is instance.sites, reach.path_to(places, row)
                routes.append(Route(name, is_new, places.label[row], minutes, path))
    return routes


def walksheds(instance: Instance, places: Places, row: int, speed: float) -> list[Walkshed]:
    """Around one of the instance's sites or amenities."""
    walks = instance.to_sites if places is instance.sites else instance.to_amenities
    count = np.zeros(len(places), dtype=np.int64)
    count[row] = 1
    minutes, reach = (
        walks.nearest(count, 1)[:, 0] / (60 * speed),
        _Reach(instance.streets, places, row),
    )
    return [
        Walkshed(
            limit,
            float(instance.homes.weight[minutes <= limit].sum()),
            reach.within(limit * 60 * speed),
        )
        for limit in WALKSHED_MINUTES
    ]


def _nearest(walks: Distances, home: int, among: Ints) -> tuple[int, float]:
    pairs = slice(*walks.starts[home : home + 2])
    found = np.flatnonzero(np.isin(walks.place[pairs], among))
    if not len(found):
        return -1, np.inf
    return int(walks.place[pairs][found[0]]), float(walks.metres[pairs][found[0]])


class _Reach:
    """The shortest walks from one place to every node."""

    def __init__(self, streets: Streets, places: Places, row: int) -> None:
        self._streets, self._origin = streets, [float(places.lon[row]), float(places.lat[row])]
        self._edge, self._along = int(places.joins.edge[row]), float(places.joins.along_m[row])
        self._connector = float(places.joins.connector_m[row])
        self._graph, self._edge_of = _graph(streets)
        self._ends = [streets.tail[self._edge], streets.head[self._edge]]
        metres, self._before = dijkstra(self._graph, indices=self._ends, return_predecessors=True)
        metres += np.array([[self._along], [streets.length_m[self._edge] - self._along]])
        self._by_end: Ints = metres.argmin(axis=0)  # the way out of the first edge
        self._metres: Floats = metres.min(axis=0) + self._connector

    def path_to(self, places: Places, row: int) -> Path:
        streets, goal = self._streets, [float(places.lon[row]), float(places.lat[row])]
        edge, along = int(places.joins.edge[row]), float(places.joins.along_m[row])
        ways_in = [(streets.tail[edge], 0.0), (streets.head[edge], streets.length_m[edge])]
        metres, node, entry = min((self._metres[n] + abs(along - at), n, at) for n, at in ways_in)
        if edge == self._edge and self._connector + abs(along - self._along) <= metres:
            return [self._origin, *self._part(edge, self._along, along), goal]
        end, nodes = self._by_end[node], [node]
        while (earlier := self._before[end, nodes[-1]]) >= 0:
            nodes.append(earlier)
        path = self._part(self._edge, self._along, end * streets.length_m[self._edge])
        for one, other in pairwise(reversed(nodes)):
            path += self._between(one, other)
        return [self._origin, *path, *self._part(edge, entry, along), goal]

    def within(self, limit_m: float) -> list[Path]:
        streets, paths = self._streets, []
        from_tail, from_head = (limit_m - self._metres[n] for n in (streets.tail, streets.head))
        for edge in np.flatnonzero(np.maximum(from_tail, from_head) > 0).tolist():
            length = streets.length_m[edge]
            if max(from_tail[edge], 0) + max(from_head[edge], 0) >= length:
                paths.append(self._part(edge, 0, length))
                continue
            spans = ((0, from_tail[edge]), (length - from_head[edge], length))
            paths += [self._part(edge, start, end) for start, end in spans if end > start]
        if (left := limit_m - self._connector) > 0:
            last = min(self._along + left, streets.length_m[self._edge])
            paths.append(self._part(self._edge, max(self._along - left, 0), last))
        return paths

    def _between(self, one: int, other: int) -> Path:
        entries = slice(*self._graph.indptr[one : one + 2])
        edges = self._edge_of[entries][self._graph.indices[entries] == other]
        edge = edges[self._streets.length_m[edges].argmin()]
        whole = self._part(edge, 0, self._streets.length_m[edge])
        return whole if self._streets.tail[edge] == one else whole[::-1]

    def _part(self, edge: int, start_m: float, end_m: float) -> Path:
        """An edge's line between two distances from its tail, in that direction."""
        shape, length = self._streets.shape, self._streets.length_m[edge]
        points = slice(*shape.starts[edge : edge + 2])
        lon, lat = shape.lon[points], shape.lat[points]
        if {start_m, end_m} != {0, length}:
            steps = np.hypot(np.diff(lon) * np.cos(np.radians(lat[0])), np.diff(lat))
            at = np.r_[0, np.cumsum(steps)] * length / max(steps.sum(), 1e-12)
            low, high = sorted((start_m, end_m))
            kept: Floats = np.r_[low, at[(low < at) & (at < high)], high]
            lon, lat = np.interp(kept, at, lon), np.interp(kept, at, lat)
        path: Path = np.column_stack([lon, lat]).round(6).tolist()
        return path if start_m <= end_m else path[::-1]


@lru_cache(maxsize=4)
def _graph(streets: Streets) -> tuple[csr_array, Ints]:
    """With each entry's edge. Built by rows, which keeps parallel edges and those of length 0."""
    tail, head = np.r_[streets.tail, streets.head], np.r_[streets.head, streets.tail]
    order, size = np.argsort(tail, kind="stable"), int(tail.max()) + 1
    edge, starts = order % len(streets.tail), np.searchsorted(tail[order], np.arange(size + 1))
    return csr_array((streets.length_m[edge], head[order], starts), shape=(size, size)), edge
