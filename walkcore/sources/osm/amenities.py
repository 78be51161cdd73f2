"""The catalogue's amenities, each counted once however many times it is mapped."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from walkcore.model.arrays import Bools
from walkcore.model.categories import CATALOGUE, Category
from walkcore.sources.geometry import Shapes
from walkcore.sources.osm import eligible
from walkcore.sources.osm.measure import in_metres

KEYS = tuple(dict.fromkeys(key for entry in CATALOGUE.values() for key in entry.osm))
TAGS = (*KEYS, *eligible.TAGS)

_SAME_PLACE_M = 25  # a shop's point is often at its door, just outside its outline
_ACROSS_STREET_M, _SAME_STOP_M = 40, 150  # between stops of any name, and of one name
_OBJECT = ["osm_type", "osm_id", "category"]


def find_amenities(features: GeoDataFrame) -> tuple[GeoDataFrame, list[str]]:
    """The amenities, and notes on those that were merged or left out.

    Paper rules take a tag at its word, so `rules` marks the rows that count under one set only.
    """
    tagged = features[(features[list(KEYS)] != "").any(axis="columns")]
    planner, paper, mapped, reasons = [], [], 0, []
    for entry in CATALOGUE.values():
        for listed, exact in _by_tag(tagged, entry):
            why_not = eligible.why_not(listed, entry.name, features)
            counted = (why_not == "").to_numpy()
            planner.append(_merged(listed[counted], entry.name))
            same = np.array_equal(counted, exact)
            paper.append(planner[-1] if same else _merged(listed[exact], entry.name))
            mapped += int(counted.sum())
            reasons += why_not[~counted].items()
    if not planner:
        return _merged(tagged.iloc[:0], "").assign(rules=""), []

    # A library with a bookshop has two tags of one category.
    ours, theirs = (pd.concat(found).drop_duplicates(_OBJECT) for found in (planner, paper))
    both = pd.concat([ours.assign(rules="planner"), theirs.assign(rules="paper")])
    both["rules"] = both["rules"].mask(both.duplicated(_OBJECT, keep=False).to_numpy(), "")
    return both.drop_duplicates(_OBJECT), list(_notes(mapped, len(ours), dict(reasons).values()))


def _by_tag(features: GeoDataFrame, entry: Category) -> Iterator[tuple[GeoDataFrame, Bools]]:
    """For each of the category's tags: the features that list it, and those that list no other."""
    found = []
    for key, values in entry.osm.items():
        codes, written = pd.factorize(features[key])
        lists = [[part.strip() for part in text.split(";")] for text in written]
        for value in values:
            listed = np.array([value in parts for parts in lists], dtype=bool)[codes]
            found.append((listed, (features[key] == value).to_numpy()))
    if entry.merges_tags:
        found = [tuple(np.any(found, axis=0))]
    return ((features[listed], exact[listed]) for listed, exact in found if listed.any())


def _merged(places: GeoDataFrame, category: str) -> GeoDataFrame:
    places = places[["osm_type", "osm_id", "name", "geometry"]].assign(category=category)
    if category == "transit" and len(places):
        return _whole_stops(places)
    kept, names = once_each(in_metres(places), places["name"], points_too=True)
    return places.assign(name=pd.array(names, "str"))[kept]


def _whole_stops(stops: GeoDataFrame) -> GeoDataFrame:
    """The poles and platforms of a stop become one amenity, which is reached at any of them."""
    stops = stops.sort_values(["osm_type", "osm_id"])
    spots, names = shapely.point_on_surface(in_metres(stops)), stops["name"].to_numpy(object)
    one, other = shapely.STRtree(spots).query(spots, "dwithin", _SAME_STOP_M)
    together = shapely.distance(spots[one], spots[other]) <= _ACROSS_STREET_M
    together |= (names[one] == names[other]) & (names[one] != "")
    links = coo_array((np.ones(together.sum()), (one[together], other[together])))
    stop = connected_components(links, directed=False)[1]
    order = np.argsort(stop, kind="stable")
    poles = shapely.point_on_surface(stops.geometry.to_numpy())[order]
    name = stops["name"].where(stops["name"] != "").groupby(stop).first().fillna("")
    first = stops.iloc[np.unique(stop, return_index=True)[1]]
    return first.assign(name=name.array).set_geometry(
        shapely.multipoints(poles, indices=stop[order]), crs=stops.crs
    )


def _notes(mapped: int, kept: int, reasons: Iterable[str]) -> Iterator[str]:
    if mapped > kept:
        yield (
            f"Of {mapped:,} mapped amenities, {mapped - kept:,} repeat another, as a "
            "school's building does its grounds, and are merged with it."
        )
    if counts := pd.Series(list(reasons), dtype="str").value_counts().sort_index().to_dict():
        each = ", ".join(f"{why} ({count:,})" for why, count in counts.items())
        yield f"Under planner rules, some mapped amenities do not count: {each}."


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
