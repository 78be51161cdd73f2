"""What the site's scripts are given: the app's map without its words, and each home's minutes.

All the languages' pages share it. `static/site.js` unpacks it.
"""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from walkcore.analysis.finder import home_gazetteer
from walkcore.export.grounds import ground_of
from walkcore.export.site.views import SiteView
from walkcore.model.arrays import Floats
from walkcore.model.corners import METRES_PER_DEGREE
from walkcore.model.instance import Instance
from walkcore.text.language import ENGLISH, speaking
from walkcore.text.tooltips import NO_NAME
from walkcore.viz.maps.dots import dot_radius_m, dots_of
from walkcore.viz.maps.ground import Ground
from walkcore.viz.maps.scene import plan_panel
from walkcore.viz.maps.sheets import Json, Sheet

STEPS_PER_DEGREE = 500_000  # about 0.2 m
_SMOOTHING_DEGREES = 0.4 / METRES_PER_DEGREE
# The properties that draw a shape. The app's others tell of people, or are in English.
_DRAWN_WITH = {
    "look", "row", "name", "zoom", "as", "category", "numerous", "beside", "beyond",
    "new", "number", "image", "degrees", "stem", "head", "colour", "edge", "width",
}  # fmt: skip


@speaking(ENGLISH)
def area_script(views: Sequence[SiteView]) -> bytes:
    """A script, since a page that is opened from a folder may not read any other file."""
    instance = views[0].outcome.instance
    ground = ground_of(instance)
    panels = [_panel(view, ground) for view in views]
    sources = (source["data"] for panel in panels for source in panel["style"]["sources"].values())
    used = dict.fromkeys(data for data in sources if isinstance(data, str))
    area = {
        "stepsPerDegree": STEPS_PER_DEGREE,
        "sheets": {name: _packed(getattr(ground, name), dot_m(instance)) for name in used},
        "panels": panels,
        **home_gazetteer(instance),
        "homesHaveOwnShapes": not dots_of(instance).cell_m,
        "tenths": [
            [_tenths(walks.minutes) for walks in view.outcome.planned.nearest.values()]
            for view in views
        ],
    }
    return f"globalThis.AREA={json.dumps(area, separators=(',', ':'))};\n".encode()


def dot_m(instance: Instance) -> float:
    """The one radius of all dots. In the app a dot's size tells how many live there."""
    if cell_m := dots_of(instance).cell_m:
        return round(0.45 * cell_m)
    are_blocks = ground_of(instance).mostly_dots and np.median(dot_radius_m(instance)) > 30
    return 50 if are_blocks else 14


def _panel(view: SiteView, ground: Ground) -> Json:
    panel = plan_panel(view.outcome, view.style, ground, lambda name: name)
    for source in panel["style"]["sources"].values():
        if not isinstance(source["data"], str):
            marks = source["data"]["features"]
            source["data"]["features"] = [
                m | {"properties": _public(m["properties"])} for m in marks
            ]
    return {part: panel[part] for part in ("bounds", "style", "images", "states")}


def _public(properties: Json) -> Json:
    kept = {name: value for name, value in properties.items() if name in _DRAWN_WITH}
    if "category" in kept:  # an amenity keeps its id, which styles name, and its own name
        names = [name for name in properties["details"].splitlines() if name != NO_NAME]
        return kept | {"place": properties["place"], "details": "\n".join(names)}
    return kept


def _packed(sheet: Sheet, radius: float) -> list[Any]:
    """For each run of shapes of one type with the same properties: those, and the coordinates.

    Coordinates are nested as in GeoJSON, but a line is one flat list of steps from point to point.
    """
    shapes = shapely.simplify(sheet.shapes, _SMOOTHING_DEGREES)
    runs: list[Any] = []
    at = [0, 0]

    def steps(coordinates: list[Any]) -> list[Any]:
        if isinstance(coordinates[0], list):
            parts = [steps(part) for part in coordinates]
            is_line = not isinstance(coordinates[0][0], list)
            return [step for part in parts for step in part] if is_line else parts
        before, at[:] = at[:], [round(value * STEPS_PER_DEGREE) for value in coordinates]
        return [at[0] - before[0], at[1] - before[1]]

    for text, given in zip(shapely.to_geojson(shapes), sheet.properties, strict=True):
        if text and (geometry := json.loads(text)).get("coordinates"):
            properties = _public(given) | ({"radius": radius} if "radius" in given else {})
            if not runs or runs[-1][:2] != [geometry["type"], properties]:
                runs.append([geometry["type"], properties, []])
            runs[-1][2].append(steps(geometry["coordinates"]))
    return runs


def _tenths(minutes: Floats) -> list[int]:
    """Rounded as the app's card rounds them. -1 is none within reach."""
    return [-1 if m == math.inf else round(10 * round(m, 1)) for m in minutes.tolist()]
