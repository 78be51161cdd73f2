"""What the what-ifs draw on the map: crosses, corners, shaded sites, routes and walksheds."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pydeck as pdk

from walkcore.analysis.alternatives import best_rows, gains_by_site, next_best
from walkcore.analysis.finder import Place, corners_inside
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.routes import Route, Walkshed, routes_from, walksheds
from walkcore.model.arrays import Floats
from walkcore.model.corners import corners_of
from walkcore.model.edits import as_built, place_label
from walkcore.model.instance import Instance, Places
from walkcore.model.places import one_place, place_named
from walkcore.text import tooltips
from walkcore.viz.maps import symbols
from walkcore.viz.maps.layer_parts import Row, disc_layer, icon_layer, path_layer, positions, tip
from walkcore.viz.palette import INK, MUTED, PLAN, SITE_GAINS, WALKSHEDS, Scale, rgb

MOST_CORNERS = 10_000
BEST_SITES = 5


def struck(outcome: Outcome) -> Iterator[pdk.Layer]:
    scenario, rows = outcome.scenario, []
    places = [
        *(("Ruled out", Place("site", site)) for site in scenario.excluded),
        *(("Closed", Place("amenity", amenity)) for amenity in scenario.closed),
    ]
    for title, place in places:
        if (found := located(outcome.instance, place)) is not None:
            label = place_label(outcome.instance, place.id)
            rows.append(tip(positions(found.lon, found.lat)[0], title, label, place))
    if rows:
        yield icon_layer("struck", rows, symbols.struck_symbol(), size_m=90, pixels=(16, 24))


def corners(instance: Instance) -> pdk.Layer:
    found, inside = corners_of(instance.streets), corners_inside(as_built(instance))
    if len(inside) > MOST_CORNERS:
        inside = inside[:0]  # in a whole city, corners are found by name
    rows = [
        tip(position, "Street corner", found.label(row), Place("site", found.id(row)))
        for row, position in zip(
            inside, positions(found.lon[inside], found.lat[inside]), strict=True
        )
    ]
    colours = {"get_fill_color": [255, 255, 255], "get_line_color": rgb(MUTED)}
    return disc_layer("corners", rows, 3, get_line_width=1, pickable=True, **colours)


@lru_cache(maxsize=4)
def site_shades(outcome: Outcome, name: str) -> tuple[Floats, Scale]:
    """Each site's gain over today, and five equal bands up to the largest."""
    gain = gains_by_site(outcome, name)
    step = max(np.ceil(np.nanmax(gain, initial=0) * 2) / 10, 0.1)
    limits = [round(step * band, 1) for band in range(6)]
    labels = tuple(f"{low:g} to {high:g}" for low, high in pairwise(limits))
    title = tooltips.site_gains_title(name)
    return gain, Scale(title, tuple(limits[1:-1]), SITE_GAINS, labels)


def shaded_sites(outcome: Outcome, name: str) -> Iterator[pdk.Layer]:
    sites, (gain, scale) = outcome.instance.sites, site_shades(outcome, name)
    at, bands, rows = positions(sites.lon, sites.lat), scale.bands(gain), []
    for row in reversed(best_rows(gain, len(gain))):
        title = tooltips.gain_here(name, gain[row])
        shade = {"c": rgb(scale.colours[bands[row]]), "r": 4 + int(bands[row])}
        rows.append(tip(at[row], title, sites.label[row], Place("site", sites.id[row])) | shade)
    colours = {"get_fill_color": "c", "get_line_color": rgb(INK)}
    yield disc_layer("helps", rows, "r", get_line_width=0.8, pickable=True, **colours)
    yield from _lettered(outcome, best_rows(gain, BEST_SITES))


def beneath_picked(outcome: Outcome, place: Place) -> Iterator[pdk.Layer]:
    sheds = zip(walksheds_of(outcome, place), WALKSHEDS, strict=False)
    for shed, colour in reversed(list(sheds)):
        rows = [{"path": path} for path in shed.paths]
        yield path_layer(f"walkshed-{shed.minutes}", rows, rgb(colour), 3.5)


def above_picked(outcome: Outcome, place: Place, *, with_plan: bool) -> Iterator[pdk.Layer]:
    routes = [route for route in routes_of(outcome, place) if with_plan or not route.is_new]
    for name, colour, width, is_new in (
        ("today", INK, 2.5, False),
        ("plan", WALKSHEDS[1], 5, True),
    ):
        if rows := [{"path": route.path} for route in routes if route.is_new == is_new]:
            yield path_layer(f"routes-{name}-edge", rows, [255, 255, 255], width + 3)
            yield path_layer(f"routes-{name}", rows, rgb(colour), width)
    if with_plan and (position := first_placement(outcome, place)) is not None:
        yield from _lettered(outcome, [other.row for other in next_best(outcome, position)])
    if (found := located(outcome.instance, place)) is not None:
        ring = [{"p": positions(found.lon, found.lat)[0]}]
        for name, shade, width in (("halo", [255, 255, 255], 7), ("picked", rgb(PLAN), 3)):
            yield disc_layer(
                name, ring, 14, filled=False, get_line_color=shade, get_line_width=width
            )


def located(instance: Instance, place: Place) -> Places | None:
    """The place as a table of one row. A closed amenity is still found."""
    if place.kind == "home":
        row = instance.homes.row(place.id)
        return None if row is None else one_place(instance.homes, row)
    if place.kind == "site":
        return place_named(instance, place.id)
    for amenities in (instance.amenities, as_built(instance).amenities):
        if (row := amenities.row(place.id)) is not None:
            return one_place(amenities, row)
    return None


def first_placement(outcome: Outcome, place: Place) -> int | None:
    """The position in the plan of the first amenity on this site."""
    on_it = (n for n, p in enumerate(outcome.result.placements) if Place("site", p.site) == place)
    return next(on_it, None)


@lru_cache(maxsize=4)
def routes_of(outcome: Outcome, place: Place) -> list[Route]:
    row = outcome.instance.homes.row(place.id) if place.kind == "home" else None
    return [] if row is None else routes_from(outcome, row)


@lru_cache(maxsize=4)
def walksheds_of(outcome: Outcome, place: Place) -> list[Walkshed]:
    """Of an amenity, open or closed, or of a site that the plan uses."""
    instance, speed = outcome.instance, outcome.scenario.speed
    if first_placement(outcome, place) is not None:
        return walksheds(instance, instance.sites, instance.sites.row(place.id) or 0, speed)
    for source in (instance, as_built(instance)) if place.kind == "amenity" else ():
        if (row := source.amenities.row(place.id)) is not None:
            return walksheds(source, source.amenities, row, speed)
    return []


def _lettered(outcome: Outcome, site_rows: list[int]) -> Iterator[pdk.Layer]:
    """A, B, C, ... on these sites, as in the list beside the map."""
    sites = outcome.instance.sites
    rows: list[Row] = []
    at = positions(sites.lon[site_rows], sites.lat[site_rows])
    for letter, row, position in zip("ABCDE", site_rows, at, strict=False):
        icon = {"url": symbols.letter_symbol(letter), "width": 48, "height": 48}
        place = Place("site", sites.id[row])
        rows.insert(0, tip(position, f"Site {letter}", sites.label[row], place) | {"icon": icon})
    if rows:
        yield pdk.Layer(
            "IconLayer",
            rows,
            id="lettered",
            get_position="p",
            get_icon="icon",
            get_size=22,
            pickable=True,
        )
