"""What lies between the streets, in metres around an area's middle."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from walkcore.model.arrays import Bools, Floats
from walkcore.model.instance import Instance
from walkcore.model.path_ideas import KnownBuildings
from walkcore.model.scenery import Scenery
from walkcore.network.graph import metres_per_degree, offsets_m, on_ground
from walkcore.network.segments import to_geometries, to_linestrings
from walkcore.network.tables import Geometries, Lines, Shapes

CLEARANCE_M = 1.0  # between a link and a wall
POINT_M = 8.0  # the room that a building takes where the data has it as a point
GARDEN_M = 12.0  # a link this near a home is taken to be on its land

_CROSSED = ("water", "rail", "motorway", "wall", "grounds", "green")
_MAIN_ROADS = ("trunk", "primary", "secondary")  # a link that ends on one stands for a crossing


class Crossed(NamedTuple):
    kind: str  # one of _CROSSED, or "road", "parking" or "gardens"
    name: str


class Terrain:
    def __init__(self, instance: Instance, scenery: Scenery) -> None:
        self._origin = float(instance.homes.lon.mean()), float(instance.homes.lat.mean())
        self._scenery = scenery
        self.streets = self.lines(instance.streets.shape)
        self._context, self._homes = self._shapes(scenery.context), self._shapes(scenery.homes)
        amenities = instance.amenities
        self._amenities = shapely.points(offsets_m(*self._origin, amenities.lon, amenities.lat))
        self._lots = self._shapes(scenery.lots)
        self._others = self._context[scenery.context.kind == "building"]
        self._outline, self._streets = instance.boundary, instance.streets

    @property
    def known_buildings(self) -> KnownBuildings:
        if len(self._others):
            return "all"
        return "homes" if (self._scenery.homes.dimension == 2).any() else "none"

    def degrees(self, xy: Floats) -> Floats:
        return np.asarray(xy / metres_per_degree(*self._origin) + self._origin)

    def lines(self, lines: Lines) -> Geometries:
        return to_linestrings(lines, self._xy(lines))

    def area(self) -> Any:
        return shapely.build_area(shapely.multilinestrings(self.lines(self._outline)))

    def is_built_on(self, links: Geometries) -> Bools:
        blocked = np.zeros(len(links), dtype=bool)
        shapes = np.r_[self._homes, self._others]
        is_point = shapely.get_dimensions(shapes) == 0
        blocked[shapely.STRtree(shapes[~is_point]).query(links, "dwithin", CLEARANCE_M)[0]] = True
        points = shapes[is_point]
        if self.known_buildings == "homes":
            points = np.r_[points, self._amenities]
        link, point = shapely.STRtree(points).query(links, "dwithin", POINT_M)
        # An address is often put on its street, and is then in no link's way.
        blocked[link[~shapely.dwithin(shapely.boundary(links[link]), points[point], POINT_M)]] = (
            True
        )
        return blocked

    def crossed_by(self, link: Any) -> list[Crossed]:
        context, found = self._scenery.context, []
        met = shapely.intersects(self._context, link)
        for kind in _CROSSED:
            found += [Crossed(kind, name) for name in context.name[met & (context.kind == kind)]]
        land = self._context[met & (context.kind == "land")]
        if len(land) and not shapely.union_all(shapely.make_valid(land)).covers(link):
            found.insert(0, Crossed("water", ""))
        roads = np.isin(self._streets.kind, _MAIN_ROADS) & on_ground(self._streets)
        touched = shapely.dwithin(self.streets[roads], link, CLEARANCE_M)
        found += [Crossed("road", name) for name in self._streets.name[roads][touched]]
        if shapely.intersects(self._lots, link).any():
            found.append(Crossed("parking", ""))
        if shapely.dwithin(self._homes, link, GARDEN_M).any():
            found.append(Crossed("gardens", ""))
        return found

    def _xy(self, lines: Lines) -> Floats:
        return offsets_m(*self._origin, lines.lon, lines.lat)

    def _shapes(self, shapes: Shapes) -> Geometries:
        return to_geometries(shapes, self._xy(shapes.rings))
