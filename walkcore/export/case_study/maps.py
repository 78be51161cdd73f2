"""The case study's maps: areas shaded by a figure, on a picture of the land around them."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from walkcore.export import ground_drawing
from walkcore.export.canvas import new_figure, png_address
from walkcore.export.grounds import region_ground
from walkcore.network.tables import Lines
from walkcore.paths import cache_file
from walkcore.store.instances import Area, stored_whole
from walkcore.study.gather import sketch_of
from walkcore.viz.charts.plotly_style import figure
from walkcore.viz.html.markup import chart_text
from walkcore.viz.maps.frame import Frame, bounds_of, fit, panels_of
from walkcore.viz.maps.overview import panel_label
from walkcore.viz.maps.sheets import area_within, middle_of
from walkcore.viz.palette import INK, LAND, Scale, rgb

MOST_LABELS = 40
NO_PLAN = ("#cfd3d7", "No plan stored")

_WIDTH, _HEIGHT = 470, 330  # that the areas are fitted into
_OVERHANG = 1.7  # the land is drawn this much larger, for a box of another shape
_GAP = 0.008  # on each side of a panel, as a share of the width
_OPACITY = 0.84


def area_map(table: pd.DataFrame, column: str, areas: Sequence[Area], scale: Scale) -> go.Figure:
    """`table` has a row for each area. Areas that lie far apart get a panel each."""
    boundaries = [sketch_of(area).boundary for area in areas]
    panels, whole = panels_of(boundaries), stored_whole(cache_file(), areas[0].region)
    width = _WIDTH // len(panels)
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"images": [], "annotations": []}
    for number, rows in enumerate(panels):
        frame = fit(bounds_of([boundaries[row] for row in rows]), width, _HEIGHT)
        x, y = (f"{axis}{number + 1}" if number else axis for axis in "xy")
        for row in rows:
            drawn = _area(table.iloc[row], column, boundaries[row], frame, scale, len(rows))
            traces += [trace | {"xaxis": x, "yaxis": y} for trace in drawn]
        left, right = number / len(panels) + _GAP, (number + 1) / len(panels) - _GAP
        across = {"domain": [left, right], **_spanning(width)}
        up = {"scaleanchor": x, **_spanning(_HEIGHT)}
        for axis, other, placed in ((x, y, across), (y, x, up)):
            fixed = {"visible": False, "fixedrange": True, "anchor": other}
            layout[f"{axis[0]}axis{axis[1:]}"] = placed | fixed
        size = round(width * _OVERHANG), round(_HEIGHT * _OVERHANG)
        land = _land(cache_file(), (whole or areas[rows[0]]).digest, frame, *size)
        corner = {"xref": x, "yref": y, "x": -size[0] / 2, "y": size[1] / 2, "layer": "below"}
        layout["images"].append({"source": land, "sizex": size[0], "sizey": size[1], **corner})
        traces.append(_scale_bar(frame, width) | {"xaxis": x, "yaxis": y})
        if len(panels) > 1:
            label = chart_text(panel_label([areas[row].name for row in rows]))
            at = {"xref": "paper", "yref": "paper", "x": left, "y": 1, "xanchor": "left"}
            looks = {"showarrow": False, "bgcolor": "white", "borderpad": 3, "font": {"color": INK}}
            layout["annotations"].append({"text": label, **at, **looks})
    traces.sort(key=lambda trace: trace["mode"] != "lines")  # no area may hide a label
    margin = dict.fromkeys("lrtb", 0)
    plain = figure(traces, height=_HEIGHT, x={}, y={}, showlegend=False, margin=margin)
    beyond = region_ground(cache_file(), whole.digest).background if whole else LAND
    return plain.update_layout(layout, plot_bgcolor=beyond)


def _spanning(length: float) -> dict[str, Any]:
    """Plotly would widen a plain range at every resize, and never narrow it again."""
    ends = {"minallowed": -length / 2, "maxallowed": length / 2}
    return {"autorange": True, "autorangeoptions": ends}


def _area(
    row: pd.Series, column: str, boundary: Lines, frame: Frame, scale: Scale, among: int
) -> list[dict[str, Any]]:
    """Its shape and its label. Alone on its panel, it lets the streets show and gives its value."""
    value, name = row[column], row["area"].partition("/")[2]
    colour = NO_PLAN[0] if np.isnan(value) else scale.colours[int(scale.bands(value))]
    said = NO_PLAN[1].lower() if np.isnan(value) else f"{value:.1f}"
    # Plotly closes each run of points between gaps, so islands stay apart.
    points = frame.pixels(boundary.lon, boundary.lat).round(1)
    x, y = np.insert(points, boundary.starts[1:-1], np.nan, axis=0).T.tolist()
    middle = middle_of(area_within(boundary))
    [[middle_x, middle_y]] = frame.pixels(np.array([middle.x]), np.array([middle.y])).tolist()
    ink = INK if np.dot(rgb(colour), (0.3, 0.59, 0.11)) > 140 else "#ffffff"
    shape = {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": "rgba({},{},{},{})".format(
            *rgb(colour), _OPACITY if among > 1 else _OPACITY / 2
        ),
        "line": {"color": "white", "width": 1} if among > 1 else {"color": colour, "width": 4},
        "hoveron": "fills",
        "hoverinfo": "text",
        "text": chart_text(f"{row['name']} ({name}): {said}"),
    }
    label = {
        "mode": "text",
        "text": [chart_text(name[:12])],
        "textfont": {"color": ink, "size": 10, "shadow": "auto"},
        "hoverinfo": "skip",
    }
    if among == 1:
        font = {"color": INK, "size": 22, "weight": 700, "shadow": "auto"}
        label |= {"text": [said], "textfont": font}
    traces = [{"x": x, "y": y, **shape}, {"x": [middle_x], "y": [middle_y], **label}]
    return traces if among <= MOST_LABELS else traces[:1]


def _scale_bar(frame: Frame, width: float) -> dict[str, Any]:
    """In the map's own units, so that it is true however the figure is stretched."""
    length, label = ground_drawing.scale_bar(frame)
    left, bottom = 10 - width / 2, 8 - _HEIGHT / 2
    return {
        "x": [left, left + length],
        "y": [bottom, bottom],
        "text": [label, ""],
        "mode": "lines+text",
        "textposition": "top right",
        "textfont": {"color": INK, "size": 11},
        "line": {"color": INK, "width": 2},
        "hoverinfo": "skip",
    }


@lru_cache(maxsize=8)
def _land(cache: Path, digest: str, frame: Frame, width: int, height: int) -> str:
    picture, ground = new_figure(width, height), region_ground(cache, digest)
    drawing = ground_drawing.Drawing(picture.add_axes((0, 0, 1, 1)), frame, width, height)
    ground_drawing.draw_land_cover(drawing, ground)
    ground_drawing.draw_waters_and_ways(drawing, ground)
    return png_address(picture, 1.5)
