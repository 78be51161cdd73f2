"""All that a map of one area draws whatever the plan. A browser fetches each sheet once."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import shapely

from walkcore.features.map import words
from walkcore.features.map.words import STREET_CORNER, site_details
from walkcore.features.search import corners_inside
from walkcore.model.categories import category
from walkcore.model.edits import as_built
from walkcore.model.ids import corners_of
from walkcore.model.instance import NO_SCENERY, Amenities, Instance, Scenery
from walkcore.network.tables import Lines
from walkcore.render.maps.basemap import land_sheet, names_sheet, outline_sheet, streets_sheet
from walkcore.render.maps.cartography import BEYOND_LAND
from walkcore.render.maps.sheets import (
    Geometries,
    Json,
    Place,
    Sheet,
    area_within,
    dot_radius_m,
    dots_of,
    geometries_of,
    middle_of,
    pickable,
    point,
    points_of,
)
from walkcore.render.palette import LAND
from walkcore.service.cache.instances import load_boundaries, load_instance, stored_areas
from walkcore.service.cache.scenery import load_scenery, load_surroundings
from walkcore.settings import cache_file

SHEETS = (
    "land", "streets", "names", "outline", "buildings", "homes", "sites", "amenities", "corners",
    "areas",
)  # fmt: skip

_MOST_NAMES = 8  # in the tooltip of several amenities at one spot


@dataclass(frozen=True, eq=False)
class Basemap:
    """Each of `SHEETS` is an attribute, made when it is first asked for."""

    instance: Instance  # as built
    scenery: Scenery
    boundaries: Mapping[str, Lines] = field(default_factory=dict)  # of a region's areas

    @cached_property
    def background(self) -> str:
        return BEYOND_LAND if (self.scenery.context.kind == "land").any() else LAND

    @cached_property
    def mostly_dots(self) -> bool:
        housed = self.scenery.home_row[footprints(self.instance, self.scenery)]
        return 2 * len(np.unique(housed)) < len(self.instance.homes)

    @cached_property
    def land(self) -> Sheet:
        return land_sheet(self.scenery.context, self._context)

    @cached_property
    def streets(self) -> Sheet:
        return streets_sheet(self.instance.streets)

    @cached_property
    def names(self) -> Sheet:
        return names_sheet(self.instance.streets, self.scenery.context, self._context)

    @cached_property
    def outline(self) -> Sheet:
        return outline_sheet(self.instance)

    @cached_property
    def buildings(self) -> Sheet:
        """Those where nobody of this area lives. A whole city's would be too many."""
        context, homes = self.scenery.context, self.scenery.homes
        if dots_of(self.instance).cell_m:
            return Sheet.of([])
        shapes = np.r_[
            self._context[(context.kind == "building") & (context.dimension == 2)],
            geometries_of(homes)[(self.scenery.home_row < 0) & (homes.dimension == 2)],
        ]
        return Sheet(shapes, [{} for _ in shapes])

    @cached_property
    def homes(self) -> Sheet:
        return homes_sheet(self.instance, self.scenery)

    @cached_property
    def sites(self) -> Sheet:
        return sites_sheet(self.instance, self.scenery)

    @cached_property
    def amenities(self) -> Sheet:
        return amenities_sheet(self.instance)

    @cached_property
    def corners(self) -> Sheet:
        return corners_sheet(self.instance)

    @cached_property
    def areas(self) -> Sheet:
        return Sheet.of(
            (area_within(boundary), {"row": row, "place": f"area:{area}"})
            for row, (area, boundary) in enumerate(self.boundaries.items())
        )

    @cached_property
    def middles(self) -> list[shapely.Point]:
        """Of the areas, for their labels."""
        return [middle_of(area) for area in self.areas.shapes]

    @cached_property
    def _context(self) -> Geometries:
        return geometries_of(self.scenery.context)


def footprints(instance: Instance, scenery: Scenery) -> np.ndarray:
    """Which of the scenery's homes are drawn as buildings in their score's colour."""
    is_shown = (scenery.home_row >= 0) & (scenery.homes.dimension == 2)
    return np.asarray(is_shown & (not dots_of(instance).cell_m))


def homes_sheet(instance: Instance, scenery: Scenery) -> Sheet:
    """A point for each dot, which shows where it has no footprint, and then the footprints."""
    homes, dots = instance.homes, dots_of(instance)
    people = dots.total(homes.people).round().tolist()
    titles = words.home_titles(instance, homes.label[dots.home].tolist(), people)
    details = words.mean_of_square(dots.cell_m) if dots.cell_m else ""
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
        {"row": row} | pickable(Place("site", site), label, f"{words.POSSIBLE_SITE}\n{details}")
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
        labels = "\n".join(amenities.label[row] or words.NO_NAME for row in rows[:_MOST_NAMES])
        place = Place("amenity", amenities.id[rows[0]])
        properties = pickable(place, words.existing_title(name, len(rows)), labels) | {
            "category": name,
            "numerous": len(category(name).ranks) > 1,  # so drawn smaller, and thinned out first
            "beside": earlier[spot],
        }
        earlier[spot] += 1
        at = amenities.lon[rows[0]], amenities.lat[rows[0]]
        symbols[":".join(place)] = point(*at, properties)
    return symbols


def basemap_of(instance: Instance) -> Basemap:
    return area_basemap(cache_file(), as_built(instance).digest)


@lru_cache(maxsize=4)
def area_basemap(cache: Path, digest: str) -> Basemap:
    return Basemap(load_instance(cache, digest), load_scenery(cache, digest))


@lru_cache(maxsize=2)
def region_basemap(cache: Path, digest: str) -> Basemap:
    """The streets of one instance, with its whole region's land and areas, and no buildings."""
    instance = load_instance(cache, digest)
    wanted = (instance.area.partition("/")[0], instance.rules)
    areas = [area for area in stored_areas(cache) if (area.region, area.rules) == wanted]
    scenery = replace(NO_SCENERY, context=load_surroundings(cache, digest))
    return Basemap(instance, scenery, load_boundaries(cache, areas))
