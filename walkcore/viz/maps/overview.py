"""A region's areas side by side: the map, its legend, the table and the headline."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Literal

import numpy as np
import pandas as pd
import pydeck as pdk
import shapely
from pydeck.types import String

from walkcore.analysis.standing import Standing
from walkcore.model.instance import Instance, Lines
from walkcore.model.score import REACH_M
from walkcore.text.words import listed, percent
from walkcore.viz.maps.backdrop import boundary_polygons
from walkcore.viz.palette import GAIN_SCALE, INK, SCORE_SCALE, rgb

Shading = Literal["today", "gain"]
NUMBERED = 10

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
                "d": _details(standing),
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


def legend_html(shading: Shading, *, some_empty: bool) -> str:
    scale = _SCALES[shading]
    bands = list(zip(scale.colours, scale.labels, strict=True))[shading == "gain" :]  # no losses
    bands = [("white; outline: 1px solid #cfd6dc", "No homes")] * some_empty + bands
    swatches = "".join(
        f'<li><i style="background:{colour}"></i>{label}</li>' for colour, label in bands[::-1]
    )
    return (
        f'<div class="legend"><div><h4>{scale.title}</h4><ul class="bands">{swatches}</ul>'
        "<p>The numbers mark where to spend first. Click an area to open its plan.</p></div></div>"
    )


def ranking_table(ranking: Sequence[Standing]) -> pd.DataFrame:
    everyone = sum(standing.people for standing in ranking)
    return pd.DataFrame(
        {
            "Rank": rank,
            "Area": standing.name,
            "People": round(standing.people),
            "Today": standing.today,
            "With the plan": standing.planned,
            "Gain": standing.gain,
            "Region’s gain": standing.gain * standing.people / everyone,
            "Sites": standing.sites,
            "People no site reaches": round(standing.unreached),
            "Data ends": _EDGES[standing.data_edge],
        }
        for rank, standing in enumerate(ranking, 1)
    )


def headline_html(ranking: Sequence[Standing], additions: str, *, estimated: bool) -> str:
    """`additions` is such as "3 new amenities of each kind"."""
    first, lowest = ranking[0], min(ranking, key=lambda standing: standing.today)
    worst = f"Today {escape(lowest.name)} scores lowest, at <b>{lowest.today:.1f}</b>."
    if first.gain <= 0:
        return f"No area would gain from these sites. {worst}"
    runners_up = [escape(standing.name) for standing in ranking[1:3] if standing.gain > 0]
    following = f" Next come{'s' * (len(runners_up) == 1)} {listed(runners_up)}."
    return (
        f"Spend first in <b>{escape(first.name)}</b>: there, {additions} would take the score of "
        f"{'about ' * estimated}{first.people:,.0f} people from <b>{first.today:.1f}</b> to "
        f"<b>{first.planned:.1f}</b>.{following * bool(runners_up)} {worst * (lowest is not first)}"
    ).rstrip()


def edge_notes(ranking: Sequence[Standing]) -> list[str]:
    """An area at the edge of the data looks worse off than it is, and so ranks high."""
    top = ranking[:NUMBERED]
    count = sum(standing.data_edge != "far" for standing in top)
    note = (
        f"The data ends beside {count} of the first {len(top)} areas, as at a city limit or a "
        "shore. Any amenities beyond it are not counted, so their gain may be too high."
    )
    return [note] * bool(count)


def reach_sentence(ranking: Sequence[Standing], site: str) -> str:
    """`site` is "usable lot" or "street corner"."""
    people = sum(standing.unreached for standing in ranking)
    if round(people) == 0:
        return f"Everyone has a {site} of their own area within a {REACH_M:,.0f} m walk."
    share = percent(people / sum(standing.people for standing in ranking))
    without = sum(not standing.sites for standing in ranking)
    none = (
        f" {without} of the {len(ranking)} areas {'has' if without == 1 else 'have'} none at all."
    )
    return (
        f"For {people:,.0f} {'person' if round(people) == 1 else 'people'} ({share}), no {site} "
        f"in their own area is within a {REACH_M:,.0f} m walk.{none * bool(without)}"
    )


def _details(standing: Standing) -> str:
    unreached = f"\nNo site reaches {standing.unreached:,.0f} of them" * (standing.unreached >= 0.5)
    return (
        f"Score {standing.today:.1f} today, {standing.planned:.1f} with the plan\n"
        f"{standing.people:,.0f} people{unreached}"
    )
