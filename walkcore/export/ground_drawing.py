"""A ground's sheets on Matplotlib axes whose units are pixels, as `cartography` has them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from walkcore.export.canvas import POINTS, lettering
from walkcore.export.fonts import can_draw
from walkcore.text.handout import scale_bar_label
from walkcore.viz.maps import cartography as looks
from walkcore.viz.maps.cartography import Fill, Stroke
from walkcore.viz.maps.frame import Frame
from walkcore.viz.maps.ground import Ground
from walkcore.viz.maps.sheets import Geometries, Sheet
from walkcore.viz.palette import INK

_LETTER_WIDTH = 0.6  # of the size of the type
_STRAIGHT = 0.97  # a name's chord, as a share of the street under it
_NAME_GAP_PX = 7
_LONGEST_BAR_PX = 100


class Drawing:
    """What is added later lies on top. Pixels count right and up from the centre."""

    def __init__(self, axes: Axes, frame: Frame, width: float, height: float) -> None:
        self.axes, self.frame = axes, frame
        self.view = shapely.box(-width / 2, -height / 2, width / 2, height / 2)
        self._taken: list[shapely.Geometry] = []
        self._depth = 0
        axes.set(xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2), xticks=[], yticks=[])
        axes.spines[:].set_visible(False)

    def on_top(self) -> int:
        self._depth += 1
        return self._depth

    def claim(self, room: shapely.Geometry, *, always: bool = False) -> bool:
        """Take room for a name or a symbol, if it is in view and free."""
        if always or (self.view.contains(room) and not shapely.intersects(self._taken, room).any()):
            self._taken.append(room)
            return True
        return False

    def in_pixels(self, shapes: Geometries) -> Geometries:
        return np.asarray(shapely.transform(shapes, lambda points: self.frame.pixels(*points.T)))

    def fill(self, shapes: Geometries, colour: str, **more: Any) -> None:
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(self._seen(shapes))))
        self._patch(rings, **{"facecolor": colour, "linewidth": 0, **more})

    def stroke(self, shapes: Geometries, row: Stroke) -> None:
        parts = shapely.get_parts(self._seen(shapes))
        lines = np.r_[parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts)]
        pen = {"linestyle": (0, row.dashes)} if row.dashes else {"capstyle": "round"}
        width = row.width(self.frame.zoom) * POINTS
        self._patch(lines, fill=False, edgecolor=row.colour, linewidth=width, **pen)

    def _seen(self, shapes: Geometries) -> Geometries:
        shapes = self.in_pixels(shapes)
        return np.asarray(shapes[shapely.STRtree(shapes).query(self.view)])

    def _patch(self, lines: Geometries, **looks: Any) -> None:
        points, owner = shapely.get_coordinates(lines, return_index=True)
        if len(points):
            steps = np.where(np.diff(owner, prepend=-1), Path.MOVETO, Path.LINETO)
            patch = PathPatch(Path(points, steps), joinstyle="round", zorder=self.on_top(), **looks)
            self.axes.add_artist(patch)


def with_look(sheet: Sheet, look: str) -> Geometries:
    return np.asarray(sheet.shapes[sheet.column("look") == look])


def draw_land_cover(drawing: Drawing, ground: Ground) -> None:
    drawing.axes.set_facecolor(ground.background)
    _draw_rows(drawing, ground.land, looks.LAND_COVER)


def draw_waters_and_ways(drawing: Drawing, ground: Ground) -> None:
    _draw_rows(drawing, ground.land + ground.streets, (*looks.WATERS, *looks.WAYS))


def draw_buildings_and_outline(drawing: Drawing, ground: Ground) -> None:
    drawing.fill(ground.buildings.shapes, looks.BUILDING)
    drawing.fill(with_look(ground.outline, "outside"), "white", alpha=looks.VEIL_OPACITY)
    drawing.stroke(with_look(ground.outline, "boundary"), looks.BOUNDARY)


def draw_names(drawing: Drawing, ground: Ground, size: float) -> None:
    """Each once, where there is room. One that no font here can write is left out."""
    names, written = ground.names, set()
    due = np.flatnonzero(names.column("zoom") <= drawing.frame.zoom + 0.5)
    halo = [withStroke(linewidth=2.6 * POINTS, foreground=looks.HALO)]
    for row, shape in zip(due.tolist(), drawing.in_pixels(names.shapes[due]), strict=True):
        name, look = (names.properties[row][part] for part in ("name", "look"))
        if name in written or not drawing.view.intersects(shape) or not can_draw(name):
            continue
        for start, end in _baselines(shape, len(name) * size * _LETTER_WIDTH, drawing.view):
            if drawing.claim(shapely.LineString([start, end]).buffer(_NAME_GAP_PX, 1)):
                angle = (math.degrees(math.atan2(*(end - start)[::-1])) + 90) % 180 - 90
                text = lettering(size, looks.NAME_COLOURS[look], rotation=angle, path_effects=halo)
                text |= {"style": "normal" if look == "street" else "italic", "ha": "center"}
                text |= {"va": "center", "rotation_mode": "anchor", "zorder": drawing.on_top()}
                x, y = (start + end) / 2
                drawing.axes.text(x, y, name, **text)
                written.add(name)
                break


def scale_bar(frame: Frame) -> tuple[float, str]:
    """The pixels and the label of the longest round distance that fits."""
    most = _LONGEST_BAR_PX * frame.metres_per_pixel
    power = 10.0 ** math.floor(math.log10(most))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most)
    return metres / frame.metres_per_pixel, scale_bar_label(metres)


def draw_scale_bar(drawing: Drawing, size: float) -> None:
    length, label = scale_bar(drawing.frame)
    x, y = np.add(drawing.view.bounds[:2], 10)
    end = x + length
    drawing.claim(shapely.box(x, y, end, y + 2 * size), always=True)
    halo = [withStroke(linewidth=3 * POINTS, foreground="white")]
    on_top: dict[str, Any] = {"path_effects": halo, "zorder": 10_000}
    drawing.axes.plot([x, x, end, end], [y + 4, y, y, y + 4], color=INK, linewidth=0.8, **on_top)
    drawing.axes.text((x + end) / 2, y + 4, label, ha="center", **lettering(size, **on_top))


def _draw_rows(drawing: Drawing, sheet: Sheet, rows: Iterable[Fill | Stroke]) -> None:
    look = sheet.column("look")
    for row in (row for row in rows if row.from_zoom <= drawing.frame.zoom):
        if isinstance(row, Stroke):
            drawing.stroke(sheet.shapes[look == row.look], row)
        else:
            drawing.fill(sheet.shapes[look == row.look], row.colour)


def _baselines(shape: shapely.Geometry, length: float, view: shapely.Geometry) -> Any:
    """Where a name could stand, as pairs of ends, those nearest the middle of the view first."""
    if isinstance(shape, shapely.Point):
        return [shapely.get_coordinates(shape) + np.array([[-length / 2, 0], [length / 2, 0]])]
    along = np.arange(0, shape.length - length, 12)
    start, end = (
        shapely.get_coordinates(shapely.line_interpolate_point(shape, along + by))
        for by in (0, length)
    )
    usable = np.hypot(*(end - start).T) >= _STRAIGHT * length
    usable &= shapely.contains_xy(view, start) & shapely.contains_xy(view, end)
    pairs = np.stack([start, end], axis=1)[usable]
    return pairs[np.argsort(np.hypot(*pairs.mean(axis=1).T))]
