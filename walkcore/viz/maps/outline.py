"""A sketch of what a download covers: the areas, the margin around them, and a scale."""

from collections.abc import Sequence

import numpy as np
import shapely
from markupsafe import Markup

from walkcore.viz.html.templating import macros
from walkcore.viz.maps.symbols import svg_url

_WIDTH, _HEIGHT, _MARGIN = 480, 280, 14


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
    return Markup(outline(description, size, svg_url(_sketch(areas, reach)), link, _WIDTH))


def _sketch(areas: Sequence[shapely.Geometry], reach: shapely.Geometry) -> str:
    low, high = np.reshape(reach.bounds, (2, 2))
    size = np.array([_WIDTH, _HEIGHT])
    per_metre = float(min((size - 2 * _MARGIN) / (high - low)))

    def rings(shape: shapely.Geometry) -> list[list[list[float]]]:
        found = shapely.get_rings(shapely.get_parts(shape.simplify(0.3 / per_metre)))
        centred = (shapely.get_coordinates(ring) - (low + high) / 2 for ring in found)
        return [(ring * (per_metre, -per_metre) + size / 2).round(1).tolist() for ring in centred]

    km = max((km for km in (2, 5, 10, 20, 50) if km * 1000 * per_metre < 100), default=1)
    sketch = macros(__package__, "outline.html").sketch
    return str(sketch(_WIDTH, _HEIGHT, rings(reach), map(rings, areas), km, km * 1000 * per_metre))
