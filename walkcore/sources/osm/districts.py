"""A town's own mapped districts, as its areas."""

from collections.abc import Sequence

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.errors import SourceError
from walkcore.sources.columns import WHOLE_REGION
from walkcore.sources.geometry import LON_LAT, Shapes
from walkcore.sources.ids import with_unique_ids
from walkcore.sources.osm.places import QUARTERS, TOWNS, NamedPlace, folded

_LEAST_SHARE_INSIDE = 0.8
_NEARLY_AS_MANY = 0.8  # of the homes that the best level covers


def district_areas(
    places: Sequence[NamedPlace], town: shapely.Geometry, homes: Shapes, name: str
) -> tuple[GeoDataFrame, list[str]]:
    """The districts in `town` that have homes, and a note on how they were found."""
    points = shapely.point_on_surface(homes)
    tree = shapely.STRtree(points[shapely.intersects(town, points)])

    def count_homes(districts: Sequence[NamedPlace]) -> int:
        shapes = np.array([district.shape for district in districts], dtype=object)
        return len(np.unique(tree.query(shapes, "intersects")[1]))

    levels: dict[str, list[NamedPlace]] = {}
    for place in places:
        if place.has_outline and count_homes([place]):
            share = place.shape.intersection(town).area / place.shape.area
            if share >= _LEAST_SHARE_INSIDE:
                levels.setdefault(place.level, []).append(place)
    divided = [level for level in levels.values() if len(level) > 1]
    best = max(map(count_homes, divided), default=0)

    if best < len(tree) / 2 and (cells := _around_points(places, town)):
        lived_in = [(title, cell) for title, cell in cells if len(tree.query(cell, "intersects"))]
        note = (
            "The map marks these districts by points only. Each area is the land nearest to its "
            "point, and not an official boundary."
        )
        if len(lived_in) > 1:
            return _areas(lived_in), [note]
    if not divided:
        raise SourceError(
            f"The map has no districts that lie wholly in {name}. Add it as one area, or give a "
            "boundary file."
        )
    finest = max((each for each in divided if count_homes(each) >= _NEARLY_AS_MANY * best), key=len)
    note = (
        f"The areas are {len(finest):,} mapped districts, which hold {count_homes(finest):,} of "
        f"the {len(tree):,} homes in {name}."
    )
    return _areas([(district.name, district.shape) for district in finest]), [note]


def _around_points(
    places: Sequence[NamedPlace], town: shapely.Geometry
) -> list[tuple[str, shapely.Geometry]]:
    marked = {
        place.shape: place
        for place in places
        if place.shape.geom_type == "Point"
        and place.kind in (*TOWNS, *QUARTERS)
        and town.intersects(place.shape)
    }
    if sum(place.kind in QUARTERS for place in marked.values()) < 2:
        return []
    shrink = np.array([np.cos(np.radians(town.centroid.y)), 1])
    seeds, frame = shapely.transform(
        [shapely.multipoints(list(marked)), town], lambda xy: xy * shrink
    )
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=frame, ordered=True))
    shapes = shapely.intersection(shapely.transform(cells, lambda xy: xy / shrink), town)
    names = (
        f"{place.name} centre" if place.kind in ("city", "town") else place.name
        for place in marked.values()
    )
    return list(zip(names, shapes, strict=True))


def _areas(districts: Sequence[tuple[str, shapely.Geometry]]) -> GeoDataFrame:
    names, shapes = zip(*districts, strict=True)
    ids = [folded(name).replace(" ", "-") for name in names]
    columns = {"id": ["" if each == WHOLE_REGION else each for each in ids], "name": names}
    return with_unique_ids(GeoDataFrame(columns, geometry=list(shapes), crs=LON_LAT))
