"""All that a map of one area draws whatever the plan. A browser fetches each sheet once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from walkcore.model.instance import Instance
from walkcore.model.scenery import Scenery
from walkcore.network.tables import Lines
from walkcore.viz.maps import backdrop, places
from walkcore.viz.maps.cartography import BEYOND_LAND
from walkcore.viz.maps.dots import dots_of
from walkcore.viz.maps.names import names_sheet
from walkcore.viz.maps.sheets import Geometries, Sheet, area_within, geometries_of, middle_of
from walkcore.viz.palette import LAND

SHEETS = (
    "land", "streets", "names", "outline", "buildings", "homes", "sites", "amenities", "corners",
    "areas",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Ground:
    """Each of `SHEETS` is an attribute, made when it is first asked for."""

    instance: Instance  # as built
    scenery: Scenery
    boundaries: Mapping[str, Lines] = field(default_factory=dict)  # of a region's areas

    @cached_property
    def background(self) -> str:
        return BEYOND_LAND if (self.scenery.context.kind == "land").any() else LAND

    @cached_property
    def mostly_dots(self) -> bool:
        housed = self.scenery.home_row[places.footprints(self.instance, self.scenery)]
        return 2 * len(np.unique(housed)) < len(self.instance.homes)

    @cached_property
    def land(self) -> Sheet:
        return backdrop.land_sheet(self.scenery.context, self._context)

    @cached_property
    def streets(self) -> Sheet:
        return backdrop.streets_sheet(self.instance.streets)

    @cached_property
    def names(self) -> Sheet:
        return names_sheet(self.instance.streets, self.scenery.context, self._context)

    @cached_property
    def outline(self) -> Sheet:
        return backdrop.outline_sheet(self.instance)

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
        return places.homes_sheet(self.instance, self.scenery)

    @cached_property
    def sites(self) -> Sheet:
        return places.sites_sheet(self.instance, self.scenery)

    @cached_property
    def amenities(self) -> Sheet:
        return places.amenities_sheet(self.instance)

    @cached_property
    def corners(self) -> Sheet:
        return places.corners_sheet(self.instance)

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
