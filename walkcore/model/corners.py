"""Every street corner of an area, not only those that the build kept as sites."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.network.graph import SnapPoints, Streets

FARTHEST_CORNER_M = 25.0  # from the position in an id, so that a redrawn junction is still found
METRES_PER_DEGREE = 111_195.0


@dataclass(frozen=True, eq=False)
class Corners:
    """The nodes where three ways or more meet."""

    lon: Floats
    lat: Floats
    joins: SnapPoints
    streets: list[tuple[str, ...]]  # the names that meet at each

    def id(self, row: int) -> str:
        return f"corner/{self.lon[row]:.6f},{self.lat[row]:.6f}"

    def label(self, row: int) -> str:
        match self.streets[row]:
            case (one, other, *_):
                return f"Corner of {one} and {other}"
            case (one,):
                return f"Corner on {one} at {self.lat[row]:.5f}, {self.lon[row]:.5f}"
        return f"Corner at latitude {self.lat[row]:.5f}, longitude {self.lon[row]:.5f}"

    def find(self, place: str) -> int | None:
        """The corner that an id of the form corner/LON,LAT stands for."""
        kind, _, position = place.partition("/")
        try:
            lon, lat = map(float, position.split(","))
        except ValueError:
            return None
        if kind != "corner" or not len(self.lon) or not (abs(lon) <= 180 and abs(lat) <= 90):
            return None
        rows, lats = self._south_to_north
        reach = FARTHEST_CORNER_M / METRES_PER_DEGREE
        near = np.sort(rows[slice(*np.searchsorted(lats, (lat - reach, lat + reach)))])
        apart = metres_from(lon, lat, self.lon[near], self.lat[near])
        if apart.min(initial=np.inf) > FARTHEST_CORNER_M:
            return None
        return int(near[apart.argmin()])

    @cached_property
    def _south_to_north(self) -> tuple[Ints, Floats]:
        rows = np.argsort(self.lat)
        return rows, self.lat[rows]


@lru_cache(maxsize=8)
def corners_of(streets: Streets) -> Corners:
    ends, count, shape = np.r_[streets.tail, streets.head], len(streets.tail), streets.shape
    mapped = np.flatnonzero(np.tile(streets.is_mapped, 2))
    nodes, first, degree = np.unique(ends[mapped], return_index=True, return_counts=True)
    nodes, end = nodes[degree >= 3], mapped[first[degree >= 3]]
    edge: Ints = end % count
    point = np.where(end < count, shape.starts[edge], shape.starts[edge + 1] - 1)
    names_at = defaultdict(set)
    for node, name in zip(ends[mapped].tolist(), np.tile(streets.name, 2)[mapped], strict=True):
        if name:
            names_at[node].add(name)
    along_m = np.where(end < count, 0.0, streets.length_m[edge])
    return Corners(
        shape.lon[point],
        shape.lat[point],
        SnapPoints(edge, along_m, np.zeros(len(edge))),
        [tuple(sorted(names_at.get(node, ()))) for node in nodes.tolist()],
    )


def metres_from(lon: float, lat: float, lons: Floats, lats: Floats) -> Floats:
    """In a straight line, near enough over a few kilometres."""
    east = (lons - lon) * np.cos(np.radians(lat))
    return np.asarray(np.hypot(east, lats - lat) * METRES_PER_DEGREE)
