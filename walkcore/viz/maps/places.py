"""The sheets of what can be picked: homes, sites, amenities and street corners."""

from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np
import shapely

from walkcore.analysis.finder import Place, corners_inside
from walkcore.model.categories import category
from walkcore.model.corners import corners_of
from walkcore.model.instance import Amenities, Instance
from walkcore.model.scenery import Scenery
from walkcore.text import tooltips
from walkcore.text.cards import STREET_CORNER, site_details
from walkcore.viz.maps.dots import dot_radius_m, dots_of
from walkcore.viz.maps.sheets import (
    Json,
    Sheet,
    area_within,
    geometries_of,
    pickable,
    point,
    points_of,
)

_MOST_NAMES = 8  # in the tooltip of several amenities at one spot


def footprints(instance: Instance, scenery: Scenery) -> np.ndarray:
    """Which of the scenery's homes are drawn as buildings in their score's colour."""
    is_shown = (scenery.home_row >= 0) & (scenery.homes.dimension == 2)
    return np.asarray(is_shown & (not dots_of(instance).cell_m))


def homes_sheet(instance: Instance, scenery: Scenery) -> Sheet:
    """A point for each dot, which shows where it has no footprint, and then the footprints."""
    homes, dots = instance.homes, dots_of(instance)
    people = dots.total(homes.people).round().tolist()
    titles = tooltips.home_titles(instance, homes.label[dots.home].tolist(), people)
    details = tooltips.mean_of_square(dots.cell_m) if dots.cell_m else ""
    shared = [
        {"row": row, **pickable(Place("home", homes.id[home]), title, details)}
        for row, (home, title) in enumerate(zip(dots.home.tolist(), titles, strict=True))
    ]
    drawn = footprints(instance, scenery)
    rows = scenery.home_row[drawn].tolist()
    housed, radii = set(rows), dot_radius_m(instance).round().tolist()
    points = [
        {"row": row, "look": "housed"} if row in housed else {**each, "look": "dot", "radius": size}
        for row, (each, size) in enumerate(zip(shared, radii, strict=True))
    ]
    buildings = [{**shared[row], "look": "footprint"} for row in rows]
    dotted = Sheet(points_of(dots.mean(homes.lon), dots.mean(homes.lat)), points)
    return dotted + Sheet(geometries_of(scenery.homes)[drawn], buildings)


def sites_sheet(instance: Instance, scenery: Scenery) -> Sheet:
    """A point for each site, and then the outlines of those that have one."""
    sites = instance.sites
    shared = [
        {"row": row} | pickable(Place("site", site), label, f"{tooltips.POSSIBLE_SITE}\n{details}")
        for row, (site, label) in enumerate(zip(sites.id, sites.label, strict=True))
        for details in [site_details(sites, row)]
    ]
    drawn = (scenery.site_row >= 0) & (scenery.lots.dimension == 2)
    rows = scenery.site_row[drawn].tolist()
    outlined = set(rows)
    points = [
        {**each, "look": "outlined" if row in outlined else "spot"}
        for row, each in enumerate(shared)
    ]
    lots = Sheet(geometries_of(scenery.lots)[drawn], [{**shared[r], "look": "lot"} for r in rows])
    return Sheet(points_of(sites.lon, sites.lat), points) + lots


def corners_sheet(instance: Instance) -> Sheet:
    found, inside = corners_of(instance.streets), corners_inside(instance)
    return Sheet(
        points_of(found.lon[inside], found.lat[inside]),
        [pickable(Place("site", found.id(row)), STREET_CORNER, found.label(row)) for row in inside],
    )


def amenities_sheet(instance: Instance) -> Sheet:
    """Those `beyond` the area count too, and are drawn fainter."""
    sheet = Sheet.of(
        (shapely.Point(symbol["geometry"]["coordinates"]), symbol["properties"])
        for symbol in amenity_symbols(instance.amenities).values()
    )
    inside = shapely.contains(area_within(instance.boundary), sheet.shapes)
    marked = zip(sheet.properties, inside, strict=True)
    return Sheet(sheet.shapes, [p if is_in else {**p, "beyond": True} for p, is_in in marked])


@lru_cache(maxsize=8)
def amenity_symbols(amenities: Amenities) -> dict[str, Json]:
    """One for each category at each spot, by its place. Those of one spot stand side by side."""
    together = defaultdict(list)
    spots = zip(amenities.lon.round(4).tolist(), amenities.lat.round(4).tolist(), strict=True)
    for row, (name, spot) in enumerate(zip(amenities.category, spots, strict=True)):
        together[name, spot].append(row)
    symbols, earlier = {}, Counter[tuple[float, float]]()
    for (name, spot), rows in together.items():
        labels = "\n".join(amenities.label[row] or tooltips.NO_NAME for row in rows[:_MOST_NAMES])
        place = Place("amenity", amenities.id[rows[0]])
        properties = pickable(place, tooltips.existing_title(name, len(rows)), labels) | {
            "category": name,
            "numerous": len(category(name).ranks) > 1,  # so drawn smaller, and thinned out first
            "beside": earlier[spot],
        }
        earlier[spot] += 1
        at = amenities.lon[rows[0]], amenities.lat[rows[0]]
        symbols[":".join(place)] = point(*at, properties)
    return symbols
