"""A sketch of what a download covers: the areas, the margin around them, and a scale."""

from collections.abc import Sequence
from functools import lru_cache

import shapely
from markupsafe import Markup
from shapely.plotting import patch_from_polygon

from walkcore.viz.html.templating import macros
from walkcore.viz.maps.file_rows import data_url, sketch_axes
from walkcore.viz.palette import MUTED, PLAN


def outline_html(
    description: str,
    size: str,
    bounds: Sequence[float],
    areas: Sequence[shapely.Geometry],
    reach: shapely.Geometry,
) -> Markup:
    """`bounds` are west, south, east and north in degrees. The shapes are in metres."""
    link = f"https://www.openstreetmap.org/?bbox={','.join(f'{side:.5f}' for side in bounds)}"
    outline = macros(__package__, "outline.html").outline
    return Markup(outline(description, size, _sketch(tuple(areas), reach), link))


@lru_cache(maxsize=4)
def _sketch(areas: tuple[shapely.Geometry, ...], reach: shapely.Geometry) -> str:
    axes, _ = sketch_axes(reach.bounds, (1, 1))
    axes.add_artist(patch_from_polygon(reach, fc="white", ec=MUTED, lw=0.8, ls="--"))
    for part in shapely.get_parts(shapely.buffer(areas, 0)):  # which leaves only polygons
        axes.add_artist(patch_from_polygon(part, fc=(PLAN, 0.3), ec=PLAN, lw=1.2))
    return data_url(axes)
