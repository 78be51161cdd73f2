"""The streets with stretches closed, steps left out and paths added. Nodes keep their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from walkcore.errors import ScenarioError
from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.instance import CROSSING, NO_JOINS, Joins, Lines, Streets
from walkcore.model.routing import graph_of, walking_distances
from walkcore.model.shapes import Change
from walkcore.model.street_lines import (
    BLOCK_CONNECTOR_M,
    LEAST_COMPONENT_M,
    SNAP_M,
    Spot,
    drawn_length_m,
    nearest_spot,
    on_ground,
    part_of,
)
from walkcore.model.tables import one_text, stacked, take

NO_WAY_M = 1e6  # the connecting walk of a place that is left with no street
# A place whose street is closed takes one within this walk, so never one across a river.
_SAME_SIDE_M = 1000.0
# A shop may have joined the landing of some steps only because that is a little nearer.
_AS_NEAR_M = 15.0
_SHORTEST_PATH_M = 1.0
_ADDED = -1  # in place of the built edge that an edge comes from


@dataclass(frozen=True, eq=False)
class Closure:
    change: Change
    edges: Ints  # of the built streets, from end to end; none if no street is near its point
    ends: Joins  # on the built streets


@dataclass(frozen=True, eq=False)
class NewPath:
    change: Change
    lon: Floats  # of its two ends: on the street where they join one, and otherwise as given
    lat: Floats
    loose_ends: int
    length_m: float
    walk_before_m: float  # between its ends, without it; infinite where there is none

    @property
    def is_added(self) -> bool:
        return not self.loose_ends and self.length_m >= _SHORTEST_PATH_M


class _Cut(NamedTuple):
    """An edge was cut in two, and what lay beyond `along_m` became the edge `rest`."""

    edge: int
    along_m: float
    rest: int


class StreetEdits:
    """Closures come first. Then each path joins what is open, earlier paths included."""

    def __init__(self, built: Streets, changes: Sequence[Change]) -> None:
        self.built = built
        self.closures = [closure_at(built, c) for c in changes if c.kind == "closed_paths"]
        self.closed: Bools = _closed_edges(built, self.closures)
        if any(change.kind == "step_free" for change in changes):
            self.closed |= built.steps
        if self.closed.all():
            raise ScenarioError("These changes close every street. Undo one of them.")
        self.streets = take(built, ~self.closed)
        self._source = np.flatnonzero(~self.closed)  # each edge's row in the built streets
        self._nodes = int(max(built.tail.max(), built.head.max())) + 1
        self._cuts: list[_Cut] = []
        self.paths = [self._add(change) for change in changes if change.kind == "added_paths"]

    @property
    def added(self) -> Bools:
        return np.asarray(self._source == _ADDED)

    def moved(self, joins: Joins, lon: Floats, lat: Floats) -> Joins:
        """Joins to the built streets, on the edited ones. `lon` and `lat` are the places'."""
        edge = np.maximum(np.cumsum(~self.closed) - 1, 0)[joins.edge]
        along_m, connector_m = joins.along_m.copy(), joins.connector_m.copy()
        for cut in self._cuts:
            beyond = (edge == cut.edge) & (along_m > cut.along_m)
            edge[beyond] = cut.rest
            along_m[beyond] -= cut.along_m
        is_closed = self.closed[joins.edge]
        needs_street = is_closed | self._is_scrap[edge]
        limit_m = np.where(is_closed, BLOCK_CONNECTOR_M, connector_m + _AS_NEAR_M)
        for own in np.unique(joins.edge[needs_street]).tolist():
            around = self._open_around(own)
            for row in np.flatnonzero(needs_street & (joins.edge == own)).tolist():
                spot = nearest_spot(self.streets, around, lon[row], lat[row])
                if spot and spot.gap_m <= limit_m[row]:
                    edge[row], along_m[row], connector_m[row] = spot[:3]
                elif is_closed[row]:
                    along_m[row], connector_m[row] = 0.0, NO_WAY_M
        return Joins(edge, along_m, connector_m)

    def cuts_off(self, moved: Joins) -> Bools:
        return np.asarray(self._severed[moved.edge] | (moved.connector_m >= NO_WAY_M))

    def way_round_m(self, closure: Closure) -> float:
        """The walk between the ends of a closed stretch; infinite where there is none."""
        edge, at_tail = closure.ends.edge, closure.ends.along_m == 0
        start, end = np.where(at_tail, self.built.tail[edge], self.built.head[edge])
        return float(dijkstra(graph_of(self.streets, self._nodes)[0], indices=start)[end])

    def _add(self, change: Change) -> NewPath:
        lat, lon = np.reshape(change.value, (2, 2)).T.copy()
        spots = [self._spot_near(*end) for end in zip(lon, lat, strict=True)]
        for end, spot in enumerate(spots):
            if spot:
                lon[end], lat[end] = spot.lon, spot.lat
        path = NewPath(change, lon, lat, spots.count(None), drawn_length_m(lon, lat), np.inf)
        start, finish = spots
        if not (start and finish and path.is_added):
            return path
        before = walking_distances(self.streets, start.on_street, finish.on_street, NO_WAY_M)
        # The farther spot is cut first, so that on one edge the other stays where it is.
        nodes = {spot: self._cut(spot) for spot in sorted((start, finish), reverse=True)}
        self._append(_straight(nodes[start], nodes[finish], path), _ADDED)
        return replace(path, walk_before_m=float(before.metres.min(initial=np.inf)))

    def _spot_near(self, lon: float, lat: float) -> Spot | None:
        spot = nearest_spot(self.streets, np.flatnonzero(on_ground(self.streets)), lon, lat)
        return spot if spot and spot.gap_m <= SNAP_M else None

    def _cut(self, spot: Spot) -> int:
        """Make a node at the spot, and give its number."""
        streets, edge, node = self.streets, spot.edge, self._nodes
        whole, ends = take(streets, [edge]), (0.0, float(streets.length_m[edge]))
        first, rest = (
            replace(
                whole,
                length_m=np.array([end - start]),
                shape=_line(*part_of(streets, edge, start, end)),
            )
            for start, end in ((ends[0], spot.along_m), (spot.along_m, ends[1]))
        )
        rows = np.arange(len(streets.tail))
        rows[edge] = len(rows)
        self.streets = take(stacked([streets, replace(first, head=np.array([node]))]), rows)
        self._append(replace(rest, tail=np.array([node])), self._source[edge])
        self._cuts.append(_Cut(edge, spot.along_m, len(rows)))
        self._nodes += 1
        return node

    def _append(self, edge: Streets, source: int) -> None:
        self.streets, self._source = stacked([self.streets, edge]), np.r_[self._source, source]

    def _open_around(self, own: int) -> Ints:
        """The edges that a place on this built one may join instead."""
        ends = [self.built.tail[own], self.built.head[own]]
        metres = dijkstra(self._ground, indices=ends, limit=_SAME_SIDE_M, min_only=True)
        near = np.isfinite(metres[self.built.tail]) | np.isfinite(metres[self.built.head])
        return np.flatnonzero(near[self._source] & self._joinable)

    @cached_property
    def _ground(self) -> csr_array:
        level = ~self.built.bridge & ~self.built.tunnel
        return graph_of(take(self.built, level), self._nodes)[0]

    @cached_property
    def _joinable(self) -> Bools:
        return np.asarray(on_ground(self.streets) & ~self.added & ~self._is_scrap)

    @cached_property
    def _is_scrap(self) -> Bools:
        length_m = np.bincount(self._piece, self.streets.length_m)[self._piece]
        return np.asarray(self._severed & (length_m < LEAST_COMPONENT_M))

    @cached_property
    def _piece(self) -> Ints:
        return _pieces(self.streets, self._nodes)

    @cached_property
    def _severed(self) -> Bools:
        """The edges that have lost their way to the longest part of the streets they were in."""
        kept = ~self.added
        pairs = np.column_stack([_pieces(self.built, self._nodes)[self._source], self._piece])[kept]
        parts, part = np.unique(pairs, axis=0, return_inverse=True)
        longest_last = np.argsort(np.bincount(part.ravel(), self.streets.length_m[kept]))
        main = dict(parts[longest_last].tolist())
        return ~np.isin(self._piece, list(main.values()))


def closure_at(streets: Streets, change: Change) -> Closure:
    """The stretch of way nearest to the change's point, as far as a junction or its line's end."""
    lat, lon = change.value
    mapped = streets.kind != CROSSING
    spot = nearest_spot(streets, np.flatnonzero(mapped), lon, lat)
    if spot is None or spot.gap_m > SNAP_M:
        return Closure(change, NO_JOINS.edge, NO_JOINS)
    edges, ends = [spot.edge], []
    for node in (streets.tail[spot.edge], streets.head[spot.edge]):
        edges.reverse()
        while (onward := _past_crossing(streets, mapped, edges[-1], node)) not in (None, *edges):
            assert onward is not None
            edges.append(onward)
            node = streets.tail[onward] + streets.head[onward] - node
        last = edges[-1]
        ends.append((last, 0.0 if streets.tail[last] == node else streets.length_m[last]))
    edge, along_m = map(np.array, zip(*ends, strict=True))
    return Closure(change, np.array(edges), Joins(edge, along_m, np.zeros(2)))


def _past_crossing(streets: Streets, mapped: Bools, edge: int, node: int) -> int | None:
    """The same way's next edge, where only a crossing that the build added has cut it."""
    meeting = np.flatnonzero((streets.tail == node) | (streets.head == node))
    others = meeting[mapped[meeting] & (meeting != edge)]
    if mapped[meeting].all() or len(others) != 1:
        return None
    alike = all(column[others[0]] == column[edge] for column in (streets.name, streets.kind))
    return int(others[0]) if alike else None


def _closed_edges(streets: Streets, closures: Sequence[Closure]) -> Bools:
    """With the crossings that lead only to them."""
    closed, is_crossing = np.zeros(len(streets.tail), dtype=bool), streets.kind == CROSSING
    for closure in closures:
        closed[closure.edges] = True
    open_nodes = np.r_[streets.tail, streets.head][np.tile(~closed & ~is_crossing, 2)]
    has_both_ends = np.isin(streets.tail, open_nodes) & np.isin(streets.head, open_nodes)
    return np.asarray(closed | (is_crossing & ~has_both_ends))


def _pieces(streets: Streets, nodes: int) -> Ints:
    """For each edge, the number of the connected piece that it is in."""
    labels = connected_components(graph_of(streets, nodes)[0], directed=False)[1]
    return np.asarray(labels[streets.tail])


def _straight(tail: int, head: int, path: NewPath) -> Streets:
    columns = np.array([tail]), np.array([head]), np.array([path.length_m])
    return Streets(*columns, one_text(""), _line(path.lon, path.lat), kind=one_text("path"))


def _line(lon: Floats, lat: Floats) -> Lines:
    return Lines(np.array([0, len(lon)]), lon, lat)
