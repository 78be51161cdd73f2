"""Keeping symbols from hiding the homes, where a map opens on a large or dense place."""

import math

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.model.instance import Instance
from walkcore.viz.maps.frame import Frame
from walkcore.viz.maps.layer_parts import Row

CELL_PX = 20
MOST_COVERED = 0.07  # of the inhabited part of the map, by one layer


def least_size(instance: Instance, frame: Frame, rows: list[Row], usual_px: float) -> float:
    """In pixels. Symbols also have a size in metres, so they grow back as the visitor zooms in."""
    inhabited = np.unique(_cells(frame, instance.homes.lon, instance.homes.lat))
    lon, lat = np.array([row["p"] for row in rows]).reshape(-1, 2).T
    among_homes = np.isin(_cells(frame, lon, lat), inhabited).sum()
    if not among_homes:
        return usual_px
    room = MOST_COVERED * len(inhabited) * CELL_PX**2 / among_homes
    return min(usual_px, round(math.sqrt(room), 1))


def _cells(frame: Frame, lon: Floats, lat: Floats) -> Ints:
    column, row = (frame.pixels(lon, lat) // CELL_PX).astype(np.int64).T
    return np.asarray((column << 32) + row)
