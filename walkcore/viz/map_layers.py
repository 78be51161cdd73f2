"""The layers of the WalkScore map."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pydeck as pdk
from pydeck.types import String

from walkcore.analysis.outcome import Outcome, Situation
from walkcore.analysis.words import capitalised, listed
from walkcore.model.arrays import Floats
from walkcore.model.categories import category
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites
from walkcore.viz import symbols
from walkcore.viz.backdrop import boundary_polygons, paths, street_labels
from walkcore.viz.frame import Frame, pin_poses
from walkcore.viz.palette import GAIN_SCALE, INK, MUTED, SCORE_SCALE, Scale, rgb
from walkcore.viz.tables import site_details

View = Literal["today", "plan", "gain"]
Row = dict[str, Any]


@dataclass(frozen=True)
class MapStyle:
    view: View = "plan"
    sites: bool = True
    existing: bool = True
    pin_colours: Mapping[int, str] = field(default_factory=dict)  # by position in the plan


def home_values(outcome: Outcome, view: View) -> tuple[Floats, Scale]:
    if view == "gain":
        return outcome.planned.scores - outcome.today.scores, GAIN_SCALE
    return (outcome.today if view == "today" else outcome.planned).scores, SCORE_SCALE


def dot_radius_m(instance: Instance) -> Floats:
    weight = instance.homes.weight
    return (
        np.minimum(12 + 2.8 * np.sqrt(weight), 85) if instance.rules == "planner" else weight * 34
    )


def map_layers(
    outcome: Outcome, style: MapStyle, frame: Frame, streets_url: str
) -> list[pdk.Layer]:
    """Bottom first. The streets come by URL, so that the browser loads them only once."""
    instance, view = outcome.instance, style.view
    rings = paths(instance.boundary)
    return [
        _inside(instance),
        _paths("streets", String(streets_url), [200, 206, 212], 1.2),
        _paths("boundary", [{"path": ring} for ring in rings], rgb(MUTED), 1.5),
        _homes(outcome, view),
        *([_sites(outcome)] if style.sites else []),
        *(_existing(outcome) if style.existing else []),
        _street_names(instance, frame),
        *([_new(outcome, frame, style)] if view != "today" and outcome.result.placements else []),
    ]


def _inside(instance: Instance) -> pdk.Layer:
    rows = [{"rings": rings} for rings in boundary_polygons(instance)]
    return pdk.Layer(
        "SolidPolygonLayer", rows, id="inside", get_polygon="rings", get_fill_color=[255, 255, 255]
    )


def _paths(name: str, data: Any, colour: list[int], width: float) -> pdk.Layer:
    return pdk.Layer(
        "PathLayer",
        data,
        id=name,
        get_path="path",
        get_color=colour,
        get_width=width,
        width_units=String("pixels"),
        joint_rounded=True,
    )


def _homes(outcome: Outcome, view: View) -> pdk.Layer:
    homes, planner = outcome.instance.homes, outcome.instance.rules == "planner"
    values, scale = home_values(outcome, view)
    bands, colours = scale.bands(values), [rgb(colour) for colour in scale.colours]
    shown = outcome.today if view == "today" else outcome.planned
    about = "about " * outcome.instance.facts.people_estimated
    when, rows = "Walks today:" if view == "today" else "Walks with the plan:", []
    for position, label, people, today, planned, walks, size, band in zip(
        _positions(homes.lon, homes.lat),
        homes.label,
        np.maximum(homes.people.round(), 1).tolist(),
        outcome.today.scores.tolist(),
        outcome.planned.scores.tolist(),
        _walk_lines(shown),
        dot_radius_m(outcome.instance).round().astype(int).tolist(),
        bands.tolist(),
        strict=True,
    ):
        count = f" · {about}{people:,.0f} {'person' if people == 1 else 'people'}" * planner
        score = f"Score {today:.1f} today" + f", {planned:.1f} with the plan" * (view != "today")
        row = _tip(position, f"{label or 'Homes'}{count}", f"{score}\n{when}\n{walks}")
        rows.append({**row, "r": size, "c": colours[band]})
    return pdk.Layer(
        "ScatterplotLayer",
        sorted(rows, key=lambda row: -row["r"]),
        id="homes",
        get_position="p",
        get_fill_color="c",
        get_radius="r",
        radius_min_pixels=2.2,
        radius_max_pixels=30,
        pickable=True,
    )


def _walk_lines(shown: Situation) -> list[str]:
    columns = []
    for name, walks in shown.nearest.items():
        noun = capitalised(category(name).singular)
        columns.append(
            [
                f"{noun}: none within reach" if minutes == np.inf else f"{noun}: {minutes:.1f} min"
                for minutes in walks.minutes.tolist()
            ]
        )
    return ["\n".join(lines) for lines in zip(*columns, strict=True)]


def _sites(outcome: Outcome) -> pdk.Layer:
    sites, names = outcome.instance.sites, outcome.scenario.categories
    allowed = allowed_sites(outcome.instance, outcome.scenario)
    positions, rows = _positions(sites.lon, sites.lat), []
    for row in np.flatnonzero(allowed.any(axis=0)).tolist():
        fits = [category(name).singular for name in np.array(names)[allowed[:, row]].tolist()]
        details = f"{sites.label[row]}\n{site_details(sites, row)}\nFits: {listed(fits, 'or')}"
        rows.append(_tip(positions[row], "Possible site", details))
    return _icons("sites", rows, symbols.site_symbol(), size_m=48, pixels=(6, 14))


def _existing(outcome: Outcome) -> Iterator[pdk.Layer]:
    """A layer per category. Where categories share a spot, their symbols stand side by side."""
    amenities = outcome.instance.amenities
    positions = _positions(amenities.lon, amenities.lat)
    earlier_here: dict[tuple[float, float], int] = defaultdict(int)
    layers = []
    for number, name in enumerate(outcome.scenario.categories):
        at_spot = defaultdict(list)
        for row in np.flatnonzero(amenities.category == name):
            at_spot[round(positions[row][0], 4), round(positions[row][1], 4)].append(row)
        rows = []
        for spot, members in at_spot.items():
            entry, many = category(name), len(members) > 1
            title = f"{len(members)} {entry.plural}" if many else capitalised(entry.singular)
            labels = [amenities.label[row] or "No name in the data" for row in members]
            tip = _tip(positions[members[0]], f"{title} today", "\n".join(labels[:8]))
            rows.append({**tip, "o": [14 * earlier_here[spot], 0]})
            earlier_here[spot] += 1
        # Categories with depth of choice are the numerous ones: keep them small and underneath.
        numerous = len(category(name).ranks) > 1
        layer = _icons(
            f"existing-{number}",
            rows,
            symbols.existing_symbol(name),
            size_m=60 if numerous else 95,
            pixels=(10, 20) if numerous else (15, 24),
            get_pixel_offset="o",
        )
        layers.append((not numerous, -number, layer))
    return (layer for *_, layer in sorted(layers, key=lambda entry: entry[:2]))


def _new(outcome: Outcome, frame: Frame, style: MapStyle) -> pdk.Layer:
    placements = outcome.result.placements
    lon, lat = np.array([(placement.lon, placement.lat) for placement in placements]).T
    rows, box = [], 2 * symbols.PIN_BOX
    for number, (placement, position, pose) in enumerate(
        zip(placements, _positions(lon, lat), pin_poses(frame.pixels(lon, lat)), strict=True), 1
    ):
        title = f"{number}. New {category(placement.category).singular}"
        url = symbols.pin_symbol(
            placement.category, number, *pose, style.pin_colours.get(number - 1, INK)
        )
        icon = {"url": url, "width": box, "height": box}
        rows.append({**_tip(position, title, placement.label), "icon": icon})
    return pdk.Layer(
        "IconLayer",
        rows,
        id="new",
        get_position="p",
        get_icon="icon",
        get_size=symbols.PIN_BOX,
        pickable=True,
    )


def _street_names(instance: Instance, frame: Frame) -> pdk.Layer:
    rows = [
        {"p": [label.lon, label.lat], "name": _literal(label.name), "angle": label.angle}
        for label in street_labels(instance, frame)
    ]
    return pdk.Layer(
        "TextLayer",
        rows,
        id="street-names",
        get_position="p",
        get_text="name",
        get_angle="angle",
        get_size=11,
        get_color=[66, 79, 93],
        character_set=String("auto"),
        font_family=String("Arial, Helvetica, sans-serif"),
        font_settings={"fontSize": 22},
        background=True,
        background_padding=[1, 0],
        get_background_color=[255, 255, 255, 220],
    )


def _icons(
    name: str, rows: list[Row], url: str, *, size_m: float, pixels: tuple[int, int], **more: Any
) -> pdk.Layer:
    return pdk.Layer(
        "IconLayer",
        rows,
        id=name,
        icon_atlas=String(url),
        icon_mapping={"only": {"x": 0, "y": 0, "width": 48, "height": 48}},
        get_icon=String("@@='only'"),
        get_position="p",
        get_size=size_m,
        size_units=String("meters"),
        size_min_pixels=pixels[0],
        size_max_pixels=pixels[1],
        pickable=True,
        **more,
    )


def _positions(lon: Floats, lat: Floats) -> list[list[float]]:
    return np.column_stack([lon, lat]).round(5).tolist()  # type: ignore[no-any-return]


def _tip(position: Sequence[float], title: str, details: str) -> Row:
    return {"p": position, "t": _literal(title), "d": _literal(details)}


def _literal(text: str) -> str:
    """deck.gl evaluates a string that starts with "@@"; an invisible first letter keeps it text."""
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("@@") else text
