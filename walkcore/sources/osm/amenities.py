"""The catalogue's amenities, each counted once however many times it is mapped."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.model.arrays import Bools
from walkcore.model.categories import CATALOGUE
from walkcore.sources.geometry import Shapes
from walkcore.sources.osm.measure import in_metres

KEYS = tuple(dict.fromkeys(key for entry in CATALOGUE.values() for key in entry.osm))

_SAME_PLACE_M = 25  # a shop's point is often at its door, just outside its outline


def find_amenities(features: GeoDataFrame) -> tuple[GeoDataFrame, list[str]]:
    """The amenities, and a note on those that were merged."""
    found, mapped = [], 0
    for entry in CATALOGUE.values():
        for key, value in ((key, value) for key, values in entry.osm.items() for value in values):
            places = features.loc[
                features[key] == value, ["osm_type", "osm_id", "name", "geometry"]
            ]
            kept, names = once_each(in_metres(places), places["name"], points_too=True)
            found.append(places.assign(name=pd.array(names, "str"), category=entry.name)[kept])
            mapped += len(places)
    # A library with a bookshop has two tags of one category.
    amenities = pd.concat(found).drop_duplicates(["osm_type", "osm_id", "category"])
    note = (
        f"Of {mapped:,} mapped amenities, {mapped - len(amenities):,} repeat another, as a "
        "school's building does its grounds, and are merged with it."
    )
    return amenities, [note] * (mapped > len(amenities))


def once_each(shapes: Shapes, given: Iterable[str], *, points_too: bool) -> tuple[Bools, list[str]]:
    """Of places of one kind, in metres: which repeat no larger one, and the names to show.

    One does if it lies inside and their names do not differ, or is close by under the same name.
    Without `points_too`, two points are always two places.
    """
    names, area = list(given), shapely.area(shapes)
    by_size = np.argsort(-area, kind="stable")
    larger_ones = by_size if points_too else by_size[: np.count_nonzero(area)]
    close = shapely.STRtree(shapes[by_size]).query(shapes[larger_ones], "dwithin", _SAME_PLACE_M)
    inner_points = shapely.point_on_surface(shapes)
    kept, has_point = np.ones(len(shapes), dtype=bool), np.zeros(len(shapes), dtype=bool)
    for first, second in sorted(close.T.tolist()):
        larger, smaller = by_size[first], by_size[second]
        if first >= second or not (kept[larger] and kept[smaller]):
            continue
        ours, theirs = _words(names[larger]), _words(names[smaller])
        repeats = bool(ours) and ours == theirs
        if area[larger] > 0 and shapes[larger].intersects(inner_points[smaller]):
            # An outline stands for one point: a second restaurant inside it counts apart.
            second_point = has_point[larger] and area[smaller] == 0
            repeats |= (ours <= theirs or theirs <= ours) and not second_point
        if repeats:
            kept[smaller] = False
            has_point[larger] |= area[smaller] == 0
            names[larger] = names[larger] or names[smaller]
    return kept, names


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", name.casefold()))
