"""The layers of the WalkScore map."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
import pydeck as pdk
from pydeck.types import String

from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.model.edits import as_built
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites
from walkcore.text import tooltips
from walkcore.viz.maps import overlays, symbols
from walkcore.viz.maps.backdrop import boundary_polygons, paths, street_labels
from walkcore.viz.maps.crowding import least_size
from walkcore.viz.maps.dots import dot_radius_m, dots_of
from walkcore.viz.maps.frame import Frame, pin_poses
from walkcore.viz.maps.layer_parts import icon_layer, literal, path_layer, positions, tip
from walkcore.viz.maps.views import MapStyle, home_values
from walkcore.viz.palette import INK, MUTED, PLAN, rgb

MOST_SYMBOLS = 1500  # of one category; more would slow a city's map


def map_layers(
    outcome: Outcome, style: MapStyle, frame: Frame, streets_url: str
) -> list[pdk.Layer]:
    """Bottom first. The streets come by URL, so that the browser loads them only once."""
    instance, picked = outcome.instance, style.picked
    rings = paths(instance.boundary)
    # Larger pins and names are kept apart as those of the usual size would be on a smaller map.
    spacing = replace(frame, zoom=frame.zoom - math.log2(style.scale))
    street_px = 0.4 if dots_of(instance).cell_m else 1.2
    layers = [
        _inside(instance),
        path_layer("streets", String(streets_url), [200, 206, 212], street_px),
        path_layer("boundary", [{"path": ring} for ring in rings], rgb(MUTED), 1.5),
        *(overlays.beneath_picked(outcome, picked) if picked else ()),
        _homes(outcome, style),
        _street_names(instance, spacing, 11 * style.scale),
    ]
    if style.corners:
        layers.append(overlays.corners(instance))
    if style.sites and style.view != "help":
        layers.append(_sites(outcome, frame))
    if style.existing:
        layers += _existing(outcome, frame)
    layers += overlays.struck(outcome)
    if style.view == "help":
        layers += overlays.shaded_sites(outcome, style.help_with)
    if picked:
        layers += overlays.above_picked(outcome, picked, with_plan=style.shows_plan)
    if style.shows_plan and outcome.result.placements:
        layers.append(_new(outcome, spacing, style))
    return layers


def _inside(instance: Instance) -> pdk.Layer:
    rows = [{"rings": rings} for rings in boundary_polygons(instance)]
    return pdk.Layer(
        "SolidPolygonLayer", rows, id="inside", get_polygon="rings", get_fill_color=[255, 255, 255]
    )


def _homes(outcome: Outcome, style: MapStyle) -> pdk.Layer:
    instance, dots = outcome.instance, dots_of(outcome.instance)
    homes, with_plan = instance.homes, style.shows_plan
    values, scale = home_values(outcome, style.view)
    colours, rows = [rgb(colour) for colour in scale.colours], []
    if dots.cell_m:
        walks = [tooltips.mean_of_square(dots.cell_m)] * len(dots.home)
    else:
        walks = tooltips.home_walks(outcome, with_plan=with_plan)
    people = dots.total(homes.people).round().tolist()
    today, planned = (dots.mean(s.scores).tolist() for s in (outcome.today, outcome.planned))
    for position, home, title, score, lines, size, band in zip(
        positions(dots.mean(homes.lon), dots.mean(homes.lat)),
        dots.home.tolist(),
        tooltips.home_titles(instance, homes.label[dots.home].tolist(), people),
        tooltips.home_scores(today, planned, with_plan=with_plan),
        walks,
        dot_radius_m(instance).round().astype(int).tolist(),
        scale.bands(dots.mean(values)).tolist(),
        strict=True,
    ):
        row = tip(position, title, f"{score}\n{lines}", Place("home", homes.id[home]))
        rows.append({**row, "r": size, "c": colours[band]})
    return pdk.Layer(
        "ScatterplotLayer",
        sorted(rows, key=lambda row: -row["r"]),
        id="homes",
        get_position="p",
        get_fill_color="c",
        get_radius="r",
        radius_min_pixels=1 if dots.cell_m else 2.2,
        radius_max_pixels=30,
        pickable=True,
    )


def _sites(outcome: Outcome, frame: Frame) -> pdk.Layer:
    sites, names = outcome.instance.sites, outcome.scenario.categories
    allowed = allowed_sites(outcome.instance, outcome.scenario)
    at, rows = positions(sites.lon, sites.lat), []
    for row in np.flatnonzero(allowed.any(axis=0)).tolist():
        fits = tuple(compress(names, allowed[:, row].tolist()))
        details = tooltips.possible_site(sites, row, fits)
        rows.append(tip(at[row], tooltips.POSSIBLE_SITE, details, Place("site", sites.id[row])))
    least = least_size(outcome.instance, frame, rows, 6)
    return icon_layer("sites", rows, symbols.site_symbol(), size_m=48, pixels=(least, 14))


def _existing(outcome: Outcome, frame: Frame) -> Iterator[pdk.Layer]:
    """A layer per category. Where categories share a spot, their symbols stand side by side."""
    amenities = outcome.instance.amenities
    at = positions(amenities.lon, amenities.lat)
    earlier_here: dict[tuple[float, float], int] = defaultdict(int)
    layers = []
    for number, name in enumerate(outcome.scenario.categories):
        at_spot = defaultdict(list)
        present = np.flatnonzero(amenities.category == name)
        for one in present if len(present) <= MOST_SYMBOLS else ():
            at_spot[round(at[one][0], 4), round(at[one][1], 4)].append(one)
        rows = []
        for spot, members in at_spot.items():
            title = tooltips.existing_title(name, len(members))
            labels = [amenities.label[one] or tooltips.NO_NAME for one in members]
            place = Place("amenity", amenities.id[members[0]])
            row = tip(at[members[0]], title, "\n".join(labels[:8]), place)
            rows.append({**row, "o": [14 * earlier_here[spot], 0]})
            earlier_here[spot] += 1
        # Categories with depth of choice are the numerous ones: keep them small and underneath.
        numerous = len(category(name).ranks) > 1
        least = least_size(outcome.instance, frame, rows, 10 if numerous else 15)
        layer = icon_layer(
            f"existing-{number}",
            rows,
            symbols.existing_symbol(name),
            size_m=60 if numerous else 95,
            pixels=(least, 20 if numerous else 24),
            get_pixel_offset="o",
        )
        layers.append((not numerous, -number, layer))
    return (layer for *_, layer in sorted(layers, key=lambda entry: entry[:2]))


def _new(outcome: Outcome, frame: Frame, style: MapStyle) -> pdk.Layer:
    placements = outcome.result.placements
    lon, lat = np.array([(placement.lon, placement.lat) for placement in placements]).T
    rows, box = [], 2 * symbols.PIN_BOX
    for number, (placement, position, pose) in enumerate(
        zip(placements, positions(lon, lat), pin_poses(frame.pixels(lon, lat)), strict=True), 1
    ):
        title = tooltips.new_title(number, placement.category, pinned=placement.pinned)
        url = symbols.pin_symbol(
            placement.category,
            number,
            *pose,
            style.pin_colours.get(number - 1, PLAN if placement.pinned else INK),
        )
        icon = {"url": url, "width": box, "height": box}
        row = tip(position, title, placement.label, Place("site", placement.site))
        rows.append({**row, "icon": icon})
    return pdk.Layer(
        "IconLayer",
        rows,
        id="new",
        get_position="p",
        get_icon="icon",
        get_size=symbols.PIN_BOX * style.scale,
        pickable=True,
    )


def _street_names(instance: Instance, frame: Frame, size_px: float) -> pdk.Layer:
    rows = [
        {"p": [label.lon, label.lat], "name": literal(label.name), "angle": label.angle}
        for label in street_labels(as_built(instance), frame)
    ]
    return pdk.Layer(
        "TextLayer",
        rows,
        id="street-names",
        get_position="p",
        get_text="name",
        get_angle="angle",
        get_size=size_px,
        get_color=[66, 79, 93],
        character_set=String("auto"),
        font_family=String("Arial, Helvetica, sans-serif"),
        font_settings={"fontSize": 22},
        background=True,
        background_padding=[1, 0],
        get_background_color=[255, 255, 255, 220],
    )
