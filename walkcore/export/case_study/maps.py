"""The case study's choropleth maps: pictures, with the areas' labels and tooltips over them."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely
from markupsafe import Markup

from walkcore.export import ground_drawing
from walkcore.export.canvas import POINTS, new_figure, png_address
from walkcore.export.case_study.tables import PARTS
from walkcore.export.grounds import region_ground
from walkcore.paths import cache_file
from walkcore.store.instances import Area, stored_whole
from walkcore.study.gather import sketch_of
from walkcore.viz.maps.frame import Frame, bounds_of, fit, panels_of
from walkcore.viz.maps.overview import panel_label
from walkcore.viz.maps.sheets import area_within, middle_of
from walkcore.viz.palette import Scale, rgb

MOST_LABELS = 40
NO_PLAN = ("#cfd3d7", "No plan stored")

_WIDTH, _HEIGHT = 500, 340


def area_map(areas: Sequence[Area], values: Sequence[float], scale: Scale) -> Markup:
    """An area with no plan has the value NaN. Areas that lie far apart get a panel each."""
    panels = panels_of([sketch_of(area).boundary for area in areas])
    drawn = (
        _panel({areas[row]: values[row] for row in rows}, scale, _WIDTH // len(panels))
        for rows in panels
    )
    return Markup(PARTS.area_map(drawn))


def _panel(values: dict[Area, float], scale: Scale, width: int) -> Markup:
    """An area that is alone on its panel lets the streets show, and is labelled with its value."""
    boundaries, is_alone = [sketch_of(area).boundary for area in values], len(values) == 1
    frame, figure = fit(bounds_of(boundaries), width, _HEIGHT), new_figure(width, _HEIGHT)
    figure.set_facecolor("none")
    drawing = ground_drawing.Drawing(
        figure.add_axes((0, 0, 1, 1), fc="none"), frame, width, _HEIGHT
    )
    tips, labels = [], []
    for (area, value), shape in zip(values.items(), map(area_within, boundaries), strict=True):
        colour = NO_PLAN[0] if np.isnan(value) else scale.colours[scale.bands(np.array([value]))[0]]
        said = NO_PLAN[1].lower() if np.isnan(value) else f"{value:.1f}"
        opacity, edge, pixels = (0.42, colour, 4) if is_alone else (0.84, "white", 1)
        looks = {"facecolor": (colour, opacity), "edgecolor": edge, "linewidth": pixels * POINTS}
        drawing.fill(np.array([shape]), colour, **looks)
        shape, middle = drawing.in_pixels(np.array([shape, middle_of(shape)]))
        number = area.area.partition("/")[2]
        # One clip path holds all the rings: it goes back to the same corner after each.
        rings = shapely.get_rings(shapely.get_parts(shape.simplify(0.5)))
        outline = [point for ring in rings for point in (*ring.coords, (0, 0))]
        tips.append((f"{area.name} ({number}): {said}", outline))
        is_dark = np.dot(rgb(colour), (0.3, 0.59, 0.11)) <= 140
        text, style = (said, "value") if is_alone else (number[:12], "on-dark" if is_dark else "")
        labels.append((text, style, *middle.coords[0]))
    ground_drawing.draw_scale_bar(drawing, 11)
    first = next(iter(values))
    digest = (stored_whole(cache_file(), first.region) or first).digest
    pictures = [_basemap(cache_file(), digest, frame, width), png_address(figure, 2)]
    title = panel_label([area.name for area in values]) if width < _WIDTH else ""
    shown = labels if len(labels) <= MOST_LABELS else []
    return Markup(PARTS.map_panel(title, width, _HEIGHT, pictures, tips, shown))


@lru_cache(maxsize=8)
def _basemap(cache: Path, digest: str, frame: Frame, width: int) -> str:
    """A picture of its own, as it is slow to draw and the same whatever the areas show."""
    picture, ground = new_figure(width, _HEIGHT), region_ground(cache, digest)
    drawing = ground_drawing.Drawing(picture.add_axes((0, 0, 1, 1)), frame, width, _HEIGHT)
    ground_drawing.draw_land_cover(drawing, ground)
    ground_drawing.draw_waters_and_ways(drawing, ground)
    return png_address(picture, 2)
