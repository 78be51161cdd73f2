"""Walks as lines along the streets: a home's routes, and the walkshed of an amenity."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.scoring import site_rows
from walkcore.model.arrays import Floats, Ints
from walkcore.model.corners import corners_of
from walkcore.model.distances import Distances
from walkcore.model.instance import CROSSING, Amenities, Instance, Places, Streets
from walkcore.model.places import one_place
from walkcore.model.routing import Doors, doors_of, graph_of, to_ends
from walkcore.model.score import REACH_M
from walkcore.model.street_lines import Path, as_path, part_of
from walkcore.model.tables import take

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
        _Reach(instance.streets, _doors(instance, instance.homes, home)),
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
                is_new = places is instance.sites
                path = reach.path_to(_doors(instance, places, row))
                routes.append(Route(name, is_new, places.label[row], minutes, path))
    return routes


def routes_from_corner(outcome: Outcome, row: int) -> list[Route]:
    """As `routes_from`, for a row of the area's corners. No stored walk starts at one."""
    instance, corners = outcome.instance, corners_of(outcome.instance.streets)
    joins, lon, lat = take(corners.joins, [row]), corners.lon[[row]], corners.lat[[row]]
    reach = _Reach(instance.streets, Doors(np.zeros(1, dtype=np.int64), joins, lon, lat))
    placements, routes = outcome.result.placements, []
    for name in outcome.scenario.categories:
        new = site_rows(instance, [p for p in placements if p.category == name])
        existing, shortest = np.flatnonzero(instance.amenities.category == name), REACH_M
        for places, rows in ((instance.amenities, existing), (instance.sites, new)):
            doors = [_doors(instance, places, each) for each in rows]
            metres = [reach.metres_to(goal).min() for goal in doors]
            if min(metres, default=np.inf) < shortest:
                shortest, nearest = float(min(metres)), np.argmin(metres)
                minutes, path = (
                    shortest / (60 * outcome.scenario.speed),
                    reach.path_to(doors[nearest]),
                )
                is_new = places is instance.sites
                routes.append(Route(name, is_new, places.label[rows[nearest]], minutes, path))
    return routes


def walksheds(instance: Instance, places: Places, row: int, speed: float) -> list[Walkshed]:
    """Around one of the instance's sites or amenities."""
    walks = instance.to_sites if places is instance.sites else instance.to_amenities
    count = np.zeros(len(places), dtype=np.int64)
    count[row] = 1
    minutes, reach = (
        walks.nearest(count, 1)[:, 0] / (60 * speed),
        _Reach(instance.streets, _doors(instance, places, row)),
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


def _doors(instance: Instance, places: Places, row: int) -> Doors:
    """Where one place is entered."""
    if isinstance(places, Amenities):
        return doors_of(take(places, [row]), instance.entrances)
    place = one_place(places, row)
    return Doors(np.zeros(1, dtype=np.int64), place.joins, place.lon, place.lat)


class _Reach:
    """The shortest walks from one place, by any of its doors, to every node."""

    def __init__(self, streets: Streets, doors: Doors) -> None:
        self._streets, self._doors = streets, doors
        self._graph, self._edge_of = _graph(streets)
        # The place is one more node, with a way to both ends of each door's edge.
        self._ends, self._to_ends = to_ends(streets, doors.joins)
        graph, self._source = self._graph, self._graph.shape[0]
        starts = np.r_[graph.indptr, graph.nnz + len(self._ends)]
        entries = np.r_[graph.data, self._to_ends], np.r_[graph.indices, self._ends], starts
        self._metres, self._before = dijkstra(
            csr_array(entries, shape=(self._source + 1,) * 2),
            indices=self._source,
            return_predecessors=True,
        )

    def metres_to(self, goal: Doors) -> Floats:
        """From a place with one door to each of the goal's: direct, by the tail, by the head."""
        here, there = self._doors.joins, goal.joins
        ends, to_goal = to_ends(self._streets, there)
        direct = here.connector_m[0] + np.abs(there.along_m - here.along_m[0]) + there.connector_m
        on_same_edge = np.where(there.edge == here.edge[0], direct, np.inf)
        return np.concatenate([on_same_edge, self._metres[ends] + to_goal])

    def path_to(self, goal: Doors) -> Path:
        """From a place with one door to the nearest of the goal's."""
        streets, here, there = self._streets, self._doors.joins, goal.joins
        edge, along = int(here.edge[0]), float(here.along_m[0])
        ends, walks = to_ends(streets, there)[0], self.metres_to(goal)
        way, door = divmod(int(walks.argmin()), len(there.edge))
        if way == 0:
            path = self._part(edge, along, there.along_m[door])
        else:
            nodes = [ends[walks.argmin() - len(there.edge)]]
            while (earlier := self._before[nodes[-1]]) != self._source:
                nodes.append(earlier)
            by_head = np.where(self._ends == nodes[-1], self._to_ends, np.inf).argmin()
            path = self._part(edge, along, by_head * streets.length_m[edge])
            for one, other in pairwise(reversed(nodes)):
                path += self._between(one, other)
            last = there.edge[door]
            path += self._part(last, (way - 1) * streets.length_m[last], there.along_m[door])
        origin = [float(self._doors.lon[0]), float(self._doors.lat[0])]
        return [origin, *path, [float(goal.lon[door]), float(goal.lat[door])]]

    def within(self, limit_m: float) -> list[Path]:
        streets, joins, paths = self._streets, self._doors.joins, []
        from_tail, from_head = (limit_m - self._metres[n] for n in (streets.tail, streets.head))
        spans: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for edge in np.flatnonzero(np.maximum(from_tail, from_head) > 0).tolist():
            length = streets.length_m[edge]
            spans[edge] += [(0, from_tail[edge]), (length - from_head[edge], length)]
        for edge, along, left in zip(
            joins.edge.tolist(), joins.along_m, limit_m - joins.connector_m, strict=True
        ):
            spans[edge].append((along - left, along + left))
        for edge, stretches in spans.items():
            if streets.kind[edge] != CROSSING:
                merged = _merged(stretches, streets.length_m[edge])
                paths += [self._part(edge, start, end) for start, end in merged]
        return paths

    def _between(self, one: int, other: int) -> Path:
        entries = slice(*self._graph.indptr[one : one + 2])
        edges = self._edge_of[entries][self._graph.indices[entries] == other]
        edge = edges[self._streets.length_m[edges].argmin()]
        whole = self._part(edge, 0, self._streets.length_m[edge])
        return whole if self._streets.tail[edge] == one else whole[::-1]

    def _part(self, edge: int, start_m: float, end_m: float) -> Path:
        return as_path(*part_of(self._streets, edge, start_m, end_m))


def _merged(spans: list[tuple[float, float]], length: float) -> list[tuple[float, float]]:
    """The stretches of an edge that the spans cover."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted((max(a, 0), min(b, length)) for a, b in spans if b > a):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


@lru_cache(maxsize=4)
def _graph(streets: Streets) -> tuple[csr_array, Ints]:
    return graph_of(streets, int(max(streets.tail.max(), streets.head.max())) + 1)
