"""Streets and their names, drawn from our own data so that maps need no internet."""

import json
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from walkcore.analysis.finder import outline
from walkcore.model.instance import Instance, Lines
from walkcore.viz.maps.frame import Frame

PIXELS_PER_NAME = 45  # of the area's longer side
_LETTER_PX = 6.0


@dataclass(frozen=True)
class StreetLabel:
    name: str
    lon: float
    lat: float
    angle: float  # degrees anticlockwise, never upside down


def paths(lines: Lines) -> list[list[list[float]]]:
    points = np.column_stack([lines.lon, lines.lat]).round(5).tolist()
    return [points[start:end] for start, end in pairwise(lines.starts.tolist())]


def boundary_polygons(instance: Instance) -> list[list[list[list[float]]]]:
    """The area's parts, each as its outer ring followed by its holes."""
    parts = shapely.get_parts(outline(instance))
    return [
        [shapely.get_coordinates(ring).round(5).tolist() for ring in shapely.get_rings(part)]
        for part in parts
    ]


@lru_cache(maxsize=8)
def streets_json(instance: Instance) -> str:
    return json.dumps(
        [{"path": path} for path in paths(instance.streets.drawn)], separators=(",", ":")
    )


@lru_cache(maxsize=32)
def street_labels(instance: Instance, frame: Frame) -> list[StreetLabel]:
    """The longest streets in and beside the area, each named once where there is room."""
    streets, shape = instance.streets, instance.streets.shape
    xy = frame.pixels(shape.lon, shape.lat)
    first, last = shape.starts[:-1], shape.starts[1:] - 1
    middle, run = (xy[first] + xy[last]) / 2, xy[last] - xy[first]
    border = shapely.multipoints(frame.pixels(instance.boundary.lon, instance.boundary.lat))
    in_view = shapely.contains_xy(border.convex_hull.buffer(8), middle)
    homes = KDTree(frame.pixels(instance.homes.lon, instance.homes.lat))
    edges_of = defaultdict(list)
    for edge in np.flatnonzero(in_view & (streets.name != "")):
        edges_of[streets.name[edge]].append(edge)

    def extent(name: str) -> float:
        is_trail = name.endswith((" Trl", " Trail"))  # long, but not how people find their way
        return float(np.hypot(*np.ptp(middle[edges_of[name]], axis=0))) / (1 + 3 * is_trail)

    labels: list[StreetLabel] = []
    taken = np.full((1, 2), np.inf)
    most = int(max(np.ptp(shapely.get_coordinates(border), axis=0)) / PIXELS_PER_NAME)
    for name in sorted(edges_of, key=extent, reverse=True)[: 3 * most]:
        half = len(name) * _LETTER_PX / 2
        if len(labels) == most or extent(name) < 2 * half:
            continue
        edges = np.array(edges_of[name])
        # Near the street's middle is best, and better still where the name hides few homes.
        off_centre = np.hypot(*(middle[edges] - middle[edges].mean(axis=0)).T)
        hidden = homes.query_ball_point(middle[edges], half, return_length=True)
        for edge in edges[np.argsort(off_centre + 3 * hidden)[:: max(1, len(edges) // 25)]]:
            near = edges[np.hypot(*(middle[edges] - middle[edge]).T) <= half]
            # Doubled angles average the directions of lines, which have no front or back.
            heading = np.sum((run[near] @ [1, 1j]) ** 2)
            if abs(heading) < 0.9 * np.sum(run[near] ** 2):
                continue  # the street bends here
            angle = float(np.angle(heading)) / 2
            along = np.linspace(-half, half, 9)[:, None] * [math.cos(angle), math.sin(angle)]
            if np.linalg.norm((middle[edge] + along)[:, None] - taken, axis=2).min() > 22:
                taken = np.vstack([taken, middle[edge] + along])
                ends = [first[edge], last[edge]]
                lon, lat = float(shape.lon[ends].mean()), float(shape.lat[ends].mean())
                labels.append(StreetLabel(name, lon, lat, math.degrees(angle)))
                break
    return labels
