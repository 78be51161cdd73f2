"""Words that let a person find a place: its street and the nearest cross street."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np
import shapely

from walkcore.ingest.tables.geometry import Shapes
from walkcore.network.segments import NearestLines
from walkcore.network.topology import Network

FARTHEST_STREET_M = 400.0
COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class StreetNames:
    def __init__(self, network: Network) -> None:
        self._named = network.subset(np.array([_is_signposted(name) for name in network.name]))
        self._names_at: dict[int, set[str]] = defaultdict(set)
        for ends in (self._named.tail, self._named.head):
            for node, name in zip(ends.tolist(), self._named.name, strict=True):
                self._names_at[node].add(name)
        junctions_of: dict[str, list[int]] = defaultdict(list)
        for node, names in self._names_at.items():
            for name in names if len(names) > 1 else ():
                junctions_of[name].append(node)
        position = network.node_xy[:, 0] + 1j * network.node_xy[:, 1]
        self._junctions_of = {name: (at, position[at]) for name, at in junctions_of.items()}

    @cached_property
    def _lines(self) -> NearestLines:
        return NearestLines(self._named.segments)

    def at_node(self, node: int) -> list[str]:
        return sorted(self._names_at.get(node, ()))

    def streets(self, points: Shapes) -> list[str]:
        """The nearest named street to each point, or "" where none is near."""
        names = np.full(len(points), "", dtype=object)
        if len(self._named):
            xy = shapely.get_coordinates(points)
            joins = self._named.joins_at(self._lines.nearest(xy), xy)
            near = joins.connector_m <= FARTHEST_STREET_M
            names[near] = self._named.name[joins.edge[near]]
        return list(names)

    def describe(self, points: Shapes) -> list[str]:
        """Such as "Elm St near Oak Ave (80 m north)", or "" where no street is named."""
        labels = []
        positions = [complex(*xy) for xy in shapely.get_coordinates(points).tolist()]
        for point, position, street in zip(points, positions, self.streets(points), strict=True):
            cross = street and (
                self._nearest_junction(position, street) or self._other_street(point, street)
            )
            labels.append(f"{street} near {cross}" if cross else street)
        return labels

    def _nearest_junction(self, position: complex, street: str) -> str:
        if street not in self._junctions_of:
            return ""
        junctions, positions = self._junctions_of[street]
        nearest = np.abs(positions - position).argmin()
        way = position - complex(positions[nearest])
        if abs(way) > FARTHEST_STREET_M:
            return ""
        cross = min(self._names_at[junctions[nearest]] - {street})
        return cross + _way_from_junction(way.real, way.imag)

    def _other_street(self, point: shapely.Point, street: str) -> str:
        near = self._named.tree.query(point, predicate="dwithin", distance=FARTHEST_STREET_M)
        near = near[self._named.name[near] != street]
        if not len(near):
            return ""
        gap = shapely.distance(point, self._named.shape[near])
        return str(min(zip(gap, self._named.name[near], strict=True))[1])


def _way_from_junction(east_m: float, north_m: float) -> str:
    """It tells apart the several lots around one junction."""
    heading = COMPASS[round(math.degrees(math.atan2(east_m, north_m)) / 45) % 8]
    metres = round(math.hypot(east_m, north_m) / 10) * 10
    return f" ({metres} m {heading})" if metres else ""


def _is_signposted(name: str) -> bool:
    # Toronto's files also name back lanes ("Ln S Eglinton W Yarrow") and paths ("High Park Trl").
    park_path = name.endswith(" Trl") and name.count(" ") > 1
    return bool(name) and not name.startswith("Ln ") and not park_path
