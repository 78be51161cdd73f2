"""A sketch of what a download covers: the areas, the margin around them, and a scale."""

from base64 import b64encode
from html import escape

import numpy as np
import shapely

from walkcore.download.outlines import Outline
from walkcore.model.score import REACH_M
from walkcore.viz.palette import INK, LAND, MUTED, PLAN

_WIDTH, _HEIGHT, _MARGIN = 480, 280, 14


def outline_html(outline: Outline) -> str:
    west, south, east, north = outline.areas.total_bounds
    link = f"https://www.openstreetmap.org/?bbox={west:.5f},{south:.5f},{east:.5f},{north:.5f}"
    picture = b64encode(_svg(outline).encode()).decode()
    return (
        f'<h3 class="chart-title">{escape(outline.description)}</h3>'
        f'<p class="lead">{escape(outline.size)}.</p>'
        f'<img src="data:image/svg+xml;base64,{picture}" alt="The outline and its margin" '
        f'style="width: 100%; max-width: {_WIDTH}px; margin: 0.4rem 0; border-radius: 0.5rem">'
        f'<p class="small-print">Not sure that this is the place? <a href="{link}" '
        f'target="_blank" rel="noopener" style="color: {PLAN}">See it on OpenStreetMap</a>.</p>'
    )


def _svg(outline: Outline) -> str:
    reach = outline.widened(REACH_M).iloc[0]
    low, high = np.reshape(reach.bounds, (2, 2))
    size = np.array([_WIDTH, _HEIGHT])
    per_metre = float(min((size - 2 * _MARGIN) / (high - low)))

    def path(shape: shapely.Geometry, style: str) -> str:
        rings = shapely.get_rings(shapely.get_parts(shape.simplify(0.3 / per_metre)))
        drawn = [
            (shapely.get_coordinates(ring) - (low + high) / 2) * (per_metre, -per_metre) + size / 2
            for ring in rings
        ]
        moves = "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in ring) + "Z" for ring in drawn)
        return f'<path d="{moves}" fill-rule="evenodd" stroke-linejoin="round" {style}/>'

    inner = f'fill="{PLAN}" fill-opacity="0.3" stroke="{PLAN}" stroke-width="1.5"'
    km = max((km for km in (2, 5, 10, 20, 50) if km * 1000 * per_metre < 100), default=1)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">'
        f'<rect width="100%" height="100%" fill="{LAND}"/>'
        + path(reach, f'fill="white" stroke="{MUTED}" stroke-dasharray="4 3"')
        + "".join(path(area, inner) for area in outline.in_metres)
        + f'<path d="M14 {_HEIGHT - 18}v5h{km * 1000 * per_metre:.1f}v-5" fill="none" '
        f'stroke="{INK}"/><text x="19" y="{_HEIGHT - 19}" font-family="sans-serif" '
        f'font-size="13" fill="{INK}">{km} km</text></svg>'
    )
