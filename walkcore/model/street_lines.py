"""Positions on the streets, from longitudes and latitudes."""

from typing import NamedTuple

import numpy as np

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.instance import CROSSING, Joins, Lines, Streets

Path = list[list[float]]  # longitude and latitude

SNAP_M = 50.0  # from a position that the user gives to the street that it stands for
BLOCK_CONNECTOR_M = 500.0  # to the street from the middle of a block, whose people live around it
LEAST_COMPONENT_M = 2000.0  # of streets that hang together; less is a scrap

_EQUATOR_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84
_UTM_SCALE, _UTM_ZONE_DEGREES = 0.9996, 6


class Spot(NamedTuple):
    """The point of a street that is nearest to some position."""

    edge: int
    along_m: float  # from the edge's tail
    gap_m: float  # from the position
    lon: float
    lat: float

    @property
    def on_street(self) -> Joins:
        return Joins(np.array([self.edge]), np.array([self.along_m]), np.zeros(1))


def metres_per_degree(lon: float, lat: float) -> Floats:
    """East and north, at the scale of the UTM zone, in which a build measures the streets."""
    sine, cosine = np.sin(np.radians(lat)), np.cos(np.radians(lat))
    flattened = 1 - _ECCENTRICITY_SQUARED * sine**2
    radii = np.array([cosine, (1 - _ECCENTRICITY_SQUARED) / flattened])
    off_meridian = np.radians(lon % _UTM_ZONE_DEGREES - _UTM_ZONE_DEGREES / 2) * cosine
    scale = _UTM_SCALE * (1 + off_meridian**2 / 2)
    return np.asarray(np.radians(radii * _EQUATOR_RADIUS_M / np.sqrt(flattened)) * scale)


def offsets_m(lon: float, lat: float, lons: Floats, lats: Floats) -> Floats:
    """Metres east and north of a position, one row for each point."""
    return np.column_stack([lons - lon, lats - lat]) * metres_per_degree(lon, lat)


def drawn_length_m(lon: Floats, lat: Floats) -> float:
    return float(_metres_along(lon, lat)[-1])


def on_ground(streets: Streets) -> Bools:
    """The edges that can be stepped onto from the side."""
    return np.asarray((streets.kind != CROSSING) & ~streets.bridge & ~streets.tunnel)


def nearest_spot(streets: Streets, edges: Ints, lon: float, lat: float) -> Spot | None:
    """On one of these edges; None if there are none."""
    shape = streets.shape
    pieces = shape.starts[edges + 1] - shape.starts[edges] - 1
    edge = np.repeat(edges, pieces)
    if not len(edge):
        return None
    first = shape.starts[edge] + np.arange(len(edge)) - np.repeat(pieces.cumsum() - pieces, pieces)
    start, end = (offsets_m(lon, lat, shape.lon[at], shape.lat[at]) for at in (first, first + 1))
    run = end - start
    share = np.clip(-(start * run).sum(1) / np.maximum((run**2).sum(1), 1e-12), 0, 1)
    gaps = np.hypot(*(start + share[:, None] * run).T)
    best = int(gaps.argmin())
    found, point = int(edge[best]), first[best]
    points = slice(*shape.starts[found : found + 2])
    position, numbers = point + share[best], np.arange(points.start, points.stop)
    columns = (_marks_m(streets, found), shape.lon[points], shape.lat[points])
    along_m, spot_lon, spot_lat = (float(np.interp(position, numbers, c)) for c in columns)
    return Spot(found, along_m, float(gaps[best]), spot_lon, spot_lat)


def part_of(streets: Streets, edge: int, start_m: float, end_m: float) -> tuple[Floats, Floats]:
    """An edge's longitudes and latitudes between two distances from its tail, in that direction."""
    points = slice(*streets.shape.starts[edge : edge + 2])
    lon, lat = streets.shape.lon[points], streets.shape.lat[points]
    if {start_m, end_m} != {0, streets.length_m[edge]}:
        marks, (low, high) = _marks_m(streets, edge), sorted((start_m, end_m))
        kept: Floats = np.r_[low, marks[(low < marks) & (marks < high)], high]
        lon, lat = np.interp(kept, marks, lon), np.interp(kept, marks, lat)
    return (lon, lat) if start_m <= end_m else (lon[::-1], lat[::-1])


def is_inside(rings: Lines, lon: float, lat: float) -> bool:
    """Whether an odd number of the rings go round the position."""
    first = np.delete(np.arange(len(rings.lon)), rings.starts[1:] - 1)
    first = first[(rings.lat[first] > lat) != (rings.lat[first + 1] > lat)]
    share = (lat - rings.lat[first]) / np.diff(rings.lat)[first]
    met_at = rings.lon[first] + share * np.diff(rings.lon)[first]
    return bool((met_at > lon).sum() % 2)


def as_path(lon: Floats, lat: Floats) -> Path:
    path: Path = np.column_stack([lon, lat]).round(6).tolist()
    return path


def path_of(streets: Streets, edge: int) -> Path:
    return as_path(*part_of(streets, edge, 0, streets.length_m[edge]))


def _marks_m(streets: Streets, edge: int) -> Floats:
    """How far each point of an edge is from its tail, in the edge's own length."""
    points = slice(*streets.shape.starts[edge : edge + 2])
    drawn = _metres_along(streets.shape.lon[points], streets.shape.lat[points])
    return np.asarray(drawn / max(drawn[-1], 1e-9) * streets.length_m[edge])


def _metres_along(lon: Floats, lat: Floats) -> Floats:
    xy = offsets_m(float(lon.mean()), float(lat.mean()), lon, lat)
    return np.asarray(np.r_[0, np.hypot(*np.diff(xy, axis=0).T).cumsum()])
