"""A region's areas side by side: the map, its key and the table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from markupsafe import Markup

from walkcore.analysis.standing import Standing
from walkcore.text.explanations import credit
from walkcore.text.ranking import NUMBERED, area_tooltip
from walkcore.text.words import listed, shown_gain
from walkcore.viz.html.markup import table_html
from walkcore.viz.maps import layers, symbols
from walkcore.viz.maps.frame import bounds_of, panels_of
from walkcore.viz.maps.ground import Ground
from walkcore.viz.maps.legend import scale_html, without_losses
from walkcore.viz.maps.scene import SheetData, map_style
from walkcore.viz.maps.sheets import Json, point
from walkcore.viz.palette import GAIN_SCALE, SCORE_SCALE

Shading = Literal["today", "gain"]

_SCALES = {
    "today": replace(SCORE_SCALE, title="Score of each area today"),
    "gain": replace(GAIN_SCALE, title="Points that each area gains"),
}
_COVERAGE_TITLES = {
    "today": "Percent covered in each area today",
    "gain": "Percentage points of coverage that each area gains",
}
_EDGES = {"far": "", "near": "On one side", "boundary": "At the boundary"}
_NOBODY = ("#dcdfe2", "No homes")
_MOST_NAMED = 3  # areas in the label of a panel


def region_panels(
    ground: Ground, ranking: Sequence[Standing], shading: Shading, sheet_data: SheetData
) -> list[Json]:
    """One for each group of neighbouring areas. `ranking` has the areas with homes."""
    scale, areas = _SCALES[shading], list(ground.boundaries)
    shades = [{"colour": _NOBODY[0], "title": _NOBODY[1]} for _ in areas]
    labels, names = [], {}
    for rank, standing in enumerate(ranking, 1):
        row = areas.index(standing.area)
        [band] = scale.bands(np.array([getattr(standing, shading)]))
        tip = {"title": f"{rank}. {standing.name}", "details": area_tooltip(standing)}
        shades[row], names[row] = {"colour": scale.colours[band], **tip}, standing.name
        number = {"rank": rank} if rank <= NUMBERED and standing.gain > 0 else {}
        middle = ground.middles[row]
        labels.append(point(middle.x, middle.y, {"name": standing.name, **number}))
    drawn = [
        *layers.land_cover(ground.background),
        *layers.waters_and_ways(),
        *layers.areas(),
        *layers.names(1),
        *layers.area_labels(),
    ]
    shared = {
        "alt": "Map of the areas. The table has the same figures.",
        "credit": credit(ground.instance.facts),
        "style": map_style(drawn, {"labels": labels[::-1]}, sheet_data),
        "images": {f"rank:{n}": symbols.rank_symbol(n) for n in range(1, NUMBERED + 1)},
        "states": {"areas": {"options": shades, "chosen": list(range(len(areas)))}},
        "tips": {},
    }
    boundaries = list(ground.boundaries.values())
    groups = panels_of(boundaries)
    return [
        shared
        | {
            "bounds": bounds_of([boundaries[row] for row in rows]),
            "label": panel_label([names[r] for r in rows if r in names]) if groups[1:] else "",
        }
        for rows in groups
    ]


def panel_label(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"Around {names[0]}"
    return listed(names) if names else ""


def legend_html(shading: Shading, objective: str = "score", *, some_empty: bool) -> Markup:
    scale = without_losses(_SCALES[shading]) if shading == "gain" else _SCALES[shading]
    if objective == "coverage":
        scale = replace(scale, title=_COVERAGE_TITLES[shading])
    note = "The numbers mark where to spend first. Click an area to open its plan."
    return scale_html(scale, [_NOBODY] if some_empty else [], note)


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


def short_ranking_html(ranking: Sequence[Standing]) -> Markup:
    """The columns that fit a phone."""
    unit = "%" if ranking[0].objective == "coverage" else ""
    rows = [
        [
            f"{rank}. {standing.name}",
            f"{standing.today:.1f}{unit}",
            f"{standing.planned:.1f}{unit}",
            f"{shown_gain(standing.today, standing.planned):.1f}",
        ]
        for rank, standing in enumerate(ranking, 1)
    ]
    return table_html(["Area", "Today", "With the plan", "Gain"], rows, {1, 2, 3})
