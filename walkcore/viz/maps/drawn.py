"""What the user has drawn on the map, whom that cuts off, and the paths that are suggested."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.street_changes import cut_off, drawn_changes
from walkcore.model.edits import as_built, edits_of
from walkcore.model.instance import Instance
from walkcore.text.cards import people
from walkcore.text.drawing import NEW_HOMES, look_name
from walkcore.viz.maps.layers import layer
from walkcore.viz.maps.sheets import Json, lines, pickable, point
from walkcore.viz.maps.views import MapStyle, dot_bands
from walkcore.viz.palette import HIGHLIGHT, INK, MUTED


class Pen(NamedTuple):
    colour: str
    width: float  # of a line, or a disc's radius, in pixels
    edge: str = "#ffffff"


PENS = {
    "added": Pen("#00d0f0", 5, INK),
    "not joined": Pen(MUTED, 3),
    "closed": Pen("#e6007e", 5, INK),
    "steps": Pen("#00c853", 4, INK),
    "idea": Pen(HIGHLIGHT, 5, INK),
    "homes": Pen(INK, 10, INK),
    "cut off": Pen("#7a0042", 3),
}


def drawn_marks(outcome: Outcome, style: MapStyle) -> list[Json]:
    """Lines and discs, bottom first. Each has a `look`, and the fields of a `Pen`."""
    marks = [*_street_marks(outcome.instance), *_new_homes(outcome, style)]
    marks += [lines([[idea.start, idea.end]], _pen("idea")) for idea in style.ideas]
    if style.started_at:
        lat, lon = style.started_at
        marks.append(point(lon, lat, _pen("added") | {"width": 7}))
    return marks


def drawn_key(outcomes: Sequence[Outcome], style: MapStyle) -> list[tuple[str, str]]:
    """The colour and the label of each look that is on these maps."""
    shown = {mark["properties"]["look"] for one in outcomes for mark in drawn_marks(one, style)}
    return [(pen.colour, look_name(look)) for look, pen in PENS.items() if look in shown]


def drawn_layers(scale: float) -> list[Json]:
    width = ["*", scale, ["get", "width"]]
    line = {"filter": ["!=", ["geometry-type"], "Point"], "layout": {"line-cap": "round"}}
    edge = {"line-color": ["get", "edge"], "line-width": ["+", width, 2.5]}
    core = {"line-color": ["get", "colour"], "line-width": width}
    disc = {
        "circle-color": ["get", "colour"],
        "circle-radius": width,
        "circle-stroke-color": ["get", "edge"],
        "circle-stroke-width": ["max", 1, ["*", 0.3, width]],
    }
    return [
        layer("drawn-edges", "line", "drawn", edge, **line),
        layer("drawn-lines", "line", "drawn", core, **line),
        layer("drawn-discs", "circle", "drawn", disc, filter=["==", ["geometry-type"], "Point"]),
    ]


@lru_cache(maxsize=4)
def _street_marks(instance: Instance) -> list[Json]:
    if not edits_of(instance):
        return []
    homes = instance.homes
    lost = np.flatnonzero(cut_off(instance).homes)
    marks = [point(homes.lon[row], homes.lat[row], _pen("cut off")) for row in lost]
    for change in drawn_changes(instance):
        if change.lines:
            marks.append(lines(change.lines, _pen(change.look)))
        if change.look in ("added", "not joined"):
            marks += [
                point(lon, lat, _pen(change.look) | {"width": 4}) for lon, lat in change.points
            ]
    return marks


def _new_homes(outcome: Outcome, style: MapStyle) -> Iterator[Json]:
    """In the view's colours. They are the last homes, and have the last dots."""
    instance, homes = outcome.instance, outcome.instance.homes
    if not (count := len(homes) - len(as_built(instance).homes)):
        return
    bands, scale = dot_bands(outcome, style)
    for row in range(-count, 0):
        title = f"{NEW_HOMES} · {people(homes.people[row], estimated=False)}"
        looks = _pen("homes") | {"colour": scale.colours[bands[row]]}
        tip = pickable(Place("home", homes.id[row]), title)
        yield point(homes.lon[row], homes.lat[row], looks | tip)


def _pen(look: str) -> Json:
    return {"look": look, **PENS[look]._asdict()}
