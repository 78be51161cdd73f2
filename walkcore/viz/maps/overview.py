"""A region's areas side by side: the map, its legend and the table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
import pydeck as pdk
import shapely
from markupsafe import Markup
from pydeck.types import String

from walkcore.analysis.standing import Standing
from walkcore.model.instance import Instance, Lines
from walkcore.text.ranking import NUMBERED, area_tooltip
from walkcore.text.words import shown_gain
from walkcore.viz.maps.backdrop import boundary_polygons
from walkcore.viz.maps.legend import colour_legend_html
from walkcore.viz.palette import GAIN_SCALE, INK, SCORE_SCALE, rgb

Shading = Literal["today", "gain"]

_SCALES = {
    "today": replace(SCORE_SCALE, title="Score of each area today"),
    "gain": replace(GAIN_SCALE, title="Points that each area gains"),
}
_EDGES = {"far": "", "near": "On one side", "boundary": "At the boundary"}
_NOBODY = [255, 255, 255]


def area_layers(
    whole: Instance, boundaries: Mapping[str, Lines], ranking: Sequence[Standing], shading: Shading
) -> list[pdk.Layer]:
    """`boundaries` has every area, and `ranking` those with homes."""
    scale, outlines, numbers = _SCALES[shading], [], []
    places = {standing.area: (rank, standing) for rank, standing in enumerate(ranking, 1)}
    for area, boundary in boundaries.items():
        parts = boundary_polygons(replace(whole, boundary=boundary))
        row: dict[str, object] = {"t": "No homes", "d": "", "c": _NOBODY}
        if area in places:
            rank, standing = places[area]
            [band] = scale.bands(np.array([getattr(standing, shading)]))
            row = {
                "rank": rank,
                "t": f"{rank}. {standing.name}",
                "d": area_tooltip(standing),
                "c": rgb(scale.colours[band]),
            }
            if rank <= NUMBERED and standing.gain > 0 and parts:
                shape = max((shapely.Polygon(p[0], p[1:]) for p in parts), key=shapely.area)
                middle = list(shapely.maximum_inscribed_circle(shape).coords[0])
                numbers.append({**row, "p": middle, "n": str(rank)})
        outlines += [{**row, "rings": rings} for rings in parts]
    return [
        pdk.Layer(
            "PolygonLayer",
            outlines,
            id="areas",
            get_polygon="rings",
            get_fill_color="c",
            get_line_color=[255, 255, 255],
            line_width_min_pixels=1,
            pickable=True,
            auto_highlight=True,
            highlight_color=[255, 255, 255, 90],
        ),
        pdk.Layer(
            "ScatterplotLayer",
            numbers,
            id="discs",
            get_position="p",
            get_radius=10,
            radius_units=String("pixels"),
            get_fill_color=[255, 255, 255],
            get_line_color=rgb(INK),
            stroked=True,
            line_width_min_pixels=1,
        ),
        pdk.Layer(
            "TextLayer",
            numbers,
            id="ranks",
            get_position="p",
            get_text="n",
            get_size=12,
            get_color=rgb(INK),
            font_family=String("Arial, Helvetica, sans-serif"),
            font_weight=700,
            font_settings={"fontSize": 24},
        ),
    ]


def legend_html(shading: Shading, *, some_empty: bool) -> Markup:
    scale = _SCALES[shading]
    bands = list(zip(scale.colours, scale.labels, strict=True))[::-1]
    if shading == "gain":
        bands.pop()  # no area loses
    if some_empty:
        bands.append(("", "No homes"))
    note = "The numbers mark where to spend first. Click an area to open its plan."
    return colour_legend_html(scale.title, bands, note)


def ranking_table(ranking: Sequence[Standing]) -> pd.DataFrame:
    everyone = sum(standing.people for standing in ranking)
    return pd.DataFrame(
        {
            "Rank": rank,
            "Area": standing.name,
            "People": round(standing.people),
            "Today": standing.today,
            "With the plan": standing.planned,
            "Gain": shown_gain(standing.today, standing.planned),
            "Region’s gain": standing.gain * standing.people / everyone,
            "Sites": standing.sites,
            "People no site reaches": round(standing.unreached),
            "Data ends": _EDGES[standing.data_edge],
        }
        for rank, standing in enumerate(ranking, 1)
    )
