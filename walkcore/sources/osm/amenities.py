"""The catalogue's amenities, each counted once however many times it is mapped."""

import re

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.model.categories import CATALOGUE
from walkcore.sources.osm.measure import in_metres

KEYS = tuple(dict.fromkeys(key for entry in CATALOGUE.values() for key in entry.osm))

_SAME_PLACE_M = 25  # a shop's point is often at its door, just outside its outline


def find_amenities(features: GeoDataFrame) -> GeoDataFrame:
    found = [
        _once_each(features[features[key] == value]).assign(category=entry.name)
        for entry in CATALOGUE.values()
        for key, values in entry.osm.items()
        for value in values
    ]
    # A library with a bookshop has two tags of one category.
    return pd.concat(found).drop_duplicates(["osm_type", "osm_id", "category"])


def _once_each(places: GeoDataFrame) -> GeoDataFrame:
    """Of places with the same tag, drop each that repeats a larger one.

    It does if it lies inside and their names do not differ, or is close by under the same name.
    """
    shapes = in_metres(places)
    order = np.argsort(-shapely.area(shapes), kind="stable")
    places, shapes = places.iloc[order], shapes[order]
    names = places["name"].tolist()
    inner_points = shapely.point_on_surface(shapes)
    kept = np.ones(len(places), dtype=bool)
    close = shapely.STRtree(shapes).query(shapes, "dwithin", _SAME_PLACE_M)
    for larger, smaller in sorted(close.T.tolist()):
        if larger >= smaller or not (kept[larger] and kept[smaller]):
            continue
        ours, theirs = _words(names[larger]), _words(names[smaller])
        if shapes[larger].area > 0 and shapes[larger].intersects(inner_points[smaller]):
            repeats = ours <= theirs or theirs <= ours
        else:
            repeats = bool(ours) and ours == theirs
        if repeats:
            kept[smaller] = False
            # Once an outline has a name, a second restaurant inside it counts apart.
            names[larger] = names[larger] or names[smaller]
    named = places[["osm_type", "osm_id", "geometry"]].assign(name=pd.array(names, dtype="str"))
    return named[kept]


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", name.casefold()))
