"""The names of streets, waters, parks and grounds, each with the zoom at which it appears."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from walkcore.model.corners import METRES_PER_DEGREE
from walkcore.network.graph import Streets
from walkcore.network.tables import Shapes
from walkcore.viz.maps.backdrop import TRAIL_ENDINGS, street_looks
from walkcore.viz.maps.frame import metres_per_pixel
from walkcore.viz.maps.sheets import Geometries, Json, Sheet, lines_of

# A street is named once it is this long on the map, and a park once it is this wide.
_ROOM_PX = {"major": 60, "main": 70, "path": 300, "lane": 220, "water": 60, "grounds": 70}
_USUAL_ROOM_PX, _PARK_ROOM_PX = 105, 40
_NAME_ZOOMS = (10.4, 16)  # none shows over a whole city, and all show over a block
_SHARPEST_TURN = math.radians(50)
_SMOOTHING_DEGREES = 4 / METRES_PER_DEGREE
# Scripts that run from the right or join their letters. MapLibre sets letters one by one.
_NEEDS_SHAPING = re.compile("[\u0590-\u109f\u1780-\u1cff\ua800-\uabff\ufb1d-\ufeff]")


def names_sheet(streets: Streets, context: Shapes, shapes: Geometries) -> Sheet:
    """The most prominent first."""
    found = [*_street_names(streets), *_context_names(context, shapes)]
    return Sheet.of(sorted(found, key=lambda feature: feature[1]["zoom"]))


def _street_names(streets: Streets) -> Iterator[tuple[shapely.Geometry, Json]]:
    looks, edges = street_looks(streets), lines_of(streets.shape)
    named = np.flatnonzero((streets.name != "") & (looks != "") & (looks != "tunnel"))
    for run in _runs(edges[named], streets.name[named]):
        rows, line = named[run[0]], run[1]
        name, look = streets.name[rows[0]], looks[rows[len(rows) // 2]]
        if name.endswith(TRAIL_ENDINGS):
            look = "path"
        yield line, _label(name, "street", line, _ROOM_PX.get(look, _USUAL_ROOM_PX))


def _context_names(context: Shapes, shapes: Geometries) -> Iterator[tuple[shapely.Geometry, Json]]:
    named = context.name != ""
    for kind, look in (("water", "water"), ("motorway", "street")):
        rows = np.flatnonzero(named & (context.kind == kind) & (context.dimension == 1))
        for members, line in _runs(shapes[rows], context.name[rows]):
            yield line, _label(context.name[rows[members[0]]], look, line, _ROOM_PX["major"])
    is_place = named & np.isin(context.kind, ("water", "green", "grounds"))
    for row in np.flatnonzero(is_place & (context.dimension == 2)):
        kind, shape = context.kind[row], shapes[row]
        room_px = _ROOM_PX.get(kind, _PARK_ROOM_PX)
        yield shape.point_on_surface(), _label(context.name[row], kind, shape, room_px)


def _label(name: str, look: str, shape: shapely.Geometry, room_px: float) -> Json:
    west, south, east, north = shape.bounds
    stretch = math.cos(math.radians(south))
    degrees = math.sqrt(shape.area * stretch) or math.hypot((east - west) * stretch, north - south)
    metres = max(degrees * METRES_PER_DEGREE, 1)
    zoom = float(np.clip(math.log2(room_px * metres_per_pixel(south, 0) / metres), *_NAME_ZOOMS))
    written = "lettering" if _NEEDS_SHAPING.search(name) else "text"
    return {"look": look, "name": name, "zoom": round(zoom, 1), "as": written}


def _runs(edges: Geometries, names: np.ndarray) -> Iterator[tuple[list[int], shapely.Geometry]]:
    """Edges of one name, joined where they carry straight on: their rows, and the line."""
    points, owner = shapely.get_coordinates(edges, return_index=True)
    paths = np.split(points, np.searchsorted(owner, np.arange(1, len(edges))))[: len(edges)]
    onward, seen = _continuations(paths, names), set()
    # End 2i is the start of edge i. Runs are followed from a loose end, and then the loops.
    for end in sorted(range(2 * len(paths)), key=onward.__contains__):
        rows, pieces = [], []
        while end >= 0 and (row := end // 2) not in seen:
            seen.add(row)
            rows.append(row)
            pieces.append(paths[row][::-1] if end % 2 else paths[row])
            end = onward.get(end ^ 1, -1)
        if rows and len(joined := np.concatenate(pieces)) > 1:
            yield rows, shapely.simplify(shapely.linestrings(joined), _SMOOTHING_DEGREES)


def _continuations(paths: list[np.ndarray], names: np.ndarray) -> dict[int, int]:
    """For each end of an edge, the end that carries on from it most nearly straight."""
    meeting = defaultdict(list)
    for row, (path, name) in enumerate(zip(paths, names, strict=True)):
        if len(path):
            (x0, y0), (x1, y1) = path[0].tolist(), path[-1].tolist()
            heading = math.atan2(y1 - y0, (x1 - x0) * math.cos(math.radians(y0)))
            meeting[name, x0, y0].append((2 * row, heading))
            meeting[name, x1, y1].append((2 * row + 1, heading + math.pi))
    onward: dict[int, int] = {}
    for ends in meeting.values():
        turns = [
            (abs((a - b) % math.tau - math.pi), one, other)
            for (one, a), (other, b) in combinations(ends, 2)
        ]
        for turn, one, other in sorted(turns):
            if turn < _SHARPEST_TURN and one not in onward and other not in onward:
                onward[one], onward[other] = other, one
    return onward
