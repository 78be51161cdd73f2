"""Fitting an area into a map, and keeping labels and pins apart at that scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from walkcore.model.arrays import Floats
from walkcore.model.corners import METRES_PER_DEGREE
from walkcore.network.tables import Lines
from walkcore.viz.maps.symbols import PIN_RADIUS

Bounds = tuple[float, float, float, float]  # west, south, east, north

MARGIN_PX = 20
FAR_APART_M = 10_000
MOST_PANELS = 6
WIDE = 1.2  # times its height
MOST_NUMBERED_PINS = 300  # more cannot be told apart, and would take seconds to lay out
# Where a pin's head may go, as (degrees from upright, stem length), best first.
_PIN_POSES = [
    (degrees, length) for length in (23, 44) for degrees in (0, 50, -50, 100, -100, 145, -145, 180)
]


@dataclass(frozen=True)
class Frame:
    lon: float
    lat: float
    zoom: float

    def pixels(self, lon: Floats, lat: Floats) -> Floats:
        """Positions from the centre, rightwards and upwards."""
        per_degree = 512 * 2**self.zoom / 360
        stretch = 1 / math.cos(math.radians(self.lat))
        return np.column_stack([lon - self.lon, (lat - self.lat) * stretch]) * per_degree

    @property
    def metres_per_pixel(self) -> float:
        return metres_per_pixel(self.lat, self.zoom)


def metres_per_pixel(lat: float, zoom: float) -> float:
    return float(METRES_PER_DEGREE * math.cos(math.radians(lat)) * 360 / 512 / 2**zoom)


def bounds_of(boundaries: Sequence[Lines]) -> Bounds:
    lon = np.concatenate([boundary.lon for boundary in boundaries])
    lat = np.concatenate([boundary.lat for boundary in boundaries])
    return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())


def tallness(boundary: Lines) -> float:
    """Its height on a map, for a width of 1."""
    middle = Frame(0, float(boundary.lat.mean()), 0)
    across, up = np.maximum(np.ptp(middle.pixels(boundary.lon, boundary.lat), axis=0), 1e-9)
    return float(up / across)


def is_wide(boundary: Lines) -> bool:
    """Whether an upright panel would mostly be empty."""
    return WIDE * tallness(boundary) < 1


def panels_of(boundaries: Sequence[Lines]) -> list[list[int]]:
    """The positions of the areas that share a map. Areas far apart would be specks on one."""
    west, south, east, north = np.array([bounds_of([each]) for each in boundaries]).T
    stretch = np.cos(np.radians(south))
    across = np.maximum(west[:, None] - east, west - east[:, None]).clip(0) * stretch
    up = np.maximum(south[:, None] - north, south - north[:, None]).clip(0)
    size = np.hypot((east - west) * stretch, north - south)
    near = np.maximum(FAR_APART_M / METRES_PER_DEGREE, 2 * np.maximum(size[:, None], size))
    count, panel = connected_components(np.hypot(across, up) <= near, directed=False)
    if count > MOST_PANELS:
        return [list(range(len(boundaries)))]
    return [np.flatnonzero(panel == number).tolist() for number in range(count)]


def fit(bounds: Bounds, width_px: float, height_px: float, closest: float = 17) -> Frame:
    """The closest view that shows all within these bounds."""
    lon, lat = np.array(bounds[::2]), np.array(bounds[1::2])
    centre = float(lon.min() + lon.max()) / 2, float(lat.min() + lat.max()) / 2
    extent = np.maximum(np.ptp(Frame(*centre, 0).pixels(lon, lat), axis=0), 1e-9)
    room = np.maximum(np.array([width_px, height_px]) - 2 * MARGIN_PX, 100)
    return Frame(*centre, round(min(math.log2(min(room / extent)), closest), 2))


def filling(window: Bounds, width_px: float, height_px: float) -> Frame:
    """The same with no margin, and as close as the screen's map can come."""
    return fit(window, width_px + 2 * MARGIN_PX, height_px + 2 * MARGIN_PX, closest=20)


def pin_poses(sites: Floats) -> list[tuple[float, float]]:
    """An angle and a stem length for each pin, so that pins on one lot or next door fan out."""
    if len(sites) > MOST_NUMBERED_PINS:
        return [_PIN_POSES[0]] * len(sites)
    angles = np.radians([degrees for degrees, _ in _PIN_POSES])
    lengths = np.array([length for _, length in _PIN_POSES], dtype=float)
    offsets = np.column_stack([np.sin(angles), np.cos(angles)]) * lengths[:, None]
    taken, room = sites, np.full(len(sites), PIN_RADIUS + 5.0)
    poses = [(0.0, 0.0)] * len(sites)
    for pin in np.lexsort(sites.T):  # by position, so that a site's pin leans alike on every map
        site = sites[pin]
        gaps = np.linalg.norm((site + offsets)[:, None] - taken, axis=2)
        best = int(np.minimum(gaps - room, 0).sum(axis=1).argmax())
        poses[pin] = float(angles[best]), float(lengths[best])
        taken, room = np.vstack([taken, site + offsets[best]]), np.r_[room, 2 * PIN_RADIUS + 6]
    return poses
