"""The amenities that a resident can use, each counted once however many times it is mapped."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, compress, count
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from walkcore.arrays import Bools, Ints, Texts
from walkcore.ingest.osm import tags as status
from walkcore.ingest.osm.homes import land_under
from walkcore.ingest.osm.tags import has_any, in_metres, matches
from walkcore.ingest.tables.geometry import Shapes
from walkcore.model.categories import CATALOGUE

KEYS = tuple(dict.fromkeys(key for entry in CATALOGUE.values() for key in entry.osm))

_SAME_PLACE_M = 25  # a shop's point is often at its door, just outside its outline
_ACROSS_STREET_M, _SAME_STOP_M = 40, 150  # between stops of any name, and of one name

ELIGIBILITY_TAGS = (*status.TAGS, "school", "education", "isced:level", "min_age")

CLOSED, PRIVATE, NOT_FOR_CHILDREN = "closed", "private", "not a school for children"

_ENROL_ANYONE = ("school", "childcare")  # their gates are shut to passers-by, not to pupils
_OUTDOORS = ("park", "playground")
_OTHER_TEACHING = (
    r"(?i)driving|\badults?\b|training|language (?:school|cent|acad)|^language$|^music$|tutor"
    r"|(?:music|flight|sailing|ski|surf|cooking) (?:school|academy)|school of music|\bdance\b"
    r"|ballet|yoga|karate|martial art|beauty|cosmetolog|continuing education|community college"
    r"|fahrschul|verkehrs|volkshochschul|erwachsenen|akademie|(?:aus|weiter|fort)bildung"
    r"|(?:sprach|musik|tanz)schul|auto.?[eé]cole|autoescuela|autoscuola|rijschool|adultes|adultos"
)

TAGS = (*KEYS, *ELIGIBILITY_TAGS)


class _Amenity(NamedTuple):
    row: int
    name: str
    shape: shapely.Geometry


def find_amenities(features: GeoDataFrame) -> tuple[GeoDataFrame, list[str]]:
    """The amenities, and notes on those that were merged or left out.

    Paper rules take a tag at its word, so `rules` marks the rows that count under one set only.
    """
    tagged = features[has_any(features, KEYS)]
    listings = _listings(tagged)
    listings["why_not"] = why_ineligible(
        tagged.iloc[listings["row"]], listings["category"].to_numpy(object), features
    )
    merge = _Merger(tagged)
    row, category, exact, why_not = (
        listings[column].to_numpy() for column in ("row", "category", "exact", "why_not")
    )
    # By row and category, since a library with a bookshop has two tags of one category.
    planner: dict[tuple[int, str], _Amenity] = {}
    paper: dict[tuple[int, str], _Amenity] = {}
    for of_tag in listings.groupby("tag").indices.values():
        name, counted = category[of_tag[0]], why_not[of_tag] == ""
        ours = merge(row[of_tag][counted], name)
        same = np.array_equal(counted, exact[of_tag])
        theirs = ours if same else merge(row[of_tag][exact[of_tag]], name)
        for found, amenities in ((planner, ours), (paper, theirs)):
            for amenity in amenities:
                found.setdefault((amenity.row, name), amenity)

    both = paper | planner
    rules = ["paper" if key not in planner else "" if key in paper else "planner" for key in both]
    frame = tagged[["osm_type", "osm_id"]].iloc[[amenity.row for amenity in both.values()]]
    frame = frame.assign(
        name=[amenity.name for amenity in both.values()],
        category=[name for _, name in both],
        rules=rules,
    )
    reasons = dict(zip(row[why_not != ""], why_not[why_not != ""], strict=True))
    notes = _notes(int((why_not == "").sum()), len(planner), reasons.values())
    shapes = [amenity.shape for amenity in both.values()]
    return GeoDataFrame(frame, geometry=shapes, crs=features.crs), list(notes)


def _listings(features: pd.DataFrame) -> pd.DataFrame:
    """Each `row` that lists a `tag` of a `category`. It is `exact` if it lists no other value."""
    listing: dict[tuple[str, str], list[tuple[int, bool]]] = defaultdict(list)
    for key in KEYS:
        for row, written in enumerate(features[key].tolist()):
            for value in written.split(";") if written else ():
                listing[key, value.strip()].append((row, value.strip() == written))
    found: list[tuple[int, str, int, bool]] = []
    tags = count()
    for entry in CATALOGUE.values():
        lists = [listing[key, value] for key, values in entry.osm.items() for value in values]
        for rows in [list(chain(*lists))] if entry.merges_tags else lists:
            tag = next(tags)
            found += [(tag, entry.name, *pair) for pair in dict(sorted(rows)).items()]
    types = {"tag": "int64", "category": "object", "row": "int64", "exact": "bool"}
    return pd.DataFrame(found, columns=list(types)).astype(types)


class _Merger:
    """Makes amenities of the features that have one tag."""

    def __init__(self, features: GeoDataFrame) -> None:
        self._shapes, self._in_metres = features.geometry.to_numpy(), in_metres(features)
        self._names = features["name"].to_numpy(object)

    def __call__(self, rows: Ints, category: str) -> list[_Amenity]:
        if category == "transit" and len(rows):
            return self._whole_stops(rows)
        kept, names = once_each(self._in_metres[rows], self._names[rows], points_too=True)
        return list(compress(map(_Amenity, rows.tolist(), names, self._shapes[rows]), kept))

    def _whole_stops(self, rows: Ints) -> list[_Amenity]:
        """The poles and platforms of a stop become one amenity, which is reached at any of them."""
        spots, names = shapely.point_on_surface(self._in_metres[rows]), self._names[rows]
        one, other = shapely.STRtree(spots).query(spots, "dwithin", _SAME_STOP_M)
        together = shapely.distance(spots[one], spots[other]) <= _ACROSS_STREET_M
        together |= (names[one] == names[other]) & (names[one] != "")
        links = coo_array((np.ones(together.sum()), (one[together], other[together])))
        stop = connected_components(links, directed=False)[1]
        order = np.argsort(stop, kind="stable")
        poles = shapely.point_on_surface(self._shapes[rows])
        return [
            _Amenity(
                int(rows[parts[0]]),
                next(filter(None, names[parts]), ""),
                shapely.multipoints(poles[parts]),
            )
            for parts in np.split(order, np.flatnonzero(np.diff(stop[order])) + 1)
        ]


def _notes(mapped: int, kept: int, reasons: Iterable[str]) -> Iterator[str]:
    if mapped > kept:
        yield (
            f"Of {mapped:,} mapped amenities, {mapped - kept:,} repeat another, as a "
            "school's building does its grounds, and are merged with it."
        )
    if counts := Counter(reasons):
        each = ", ".join(f"{why} ({number:,})" for why, number in sorted(counts.items()))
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


def why_ineligible(places: GeoDataFrame, category: Texts, features: GeoDataFrame) -> Texts:
    """Why each of these places does not count in its category, or ""."""
    access = places["access"].to_numpy(object)
    private = status.is_private(places).to_numpy() & ~np.isin(category, _ENROL_ANYONE)
    private |= np.isin(category, _OUTDOORS) & np.isin(access, ("customers", "members"))
    unsure = (category == "playground") & ~np.isin(access, ("yes", "public", "permissive"))
    if unsure.any():
        private[unsure] |= land_under(places.geometry.to_numpy()[unsure], features) == "school"
    for_others = category == "school"
    if for_others.any():
        for_others[for_others] = _teaches_others(places[for_others])
    return np.select(
        [status.is_closed(places), private, for_others], [CLOSED, PRIVATE, NOT_FOR_CHILDREN], ""
    )


def _teaches_others(schools: pd.DataFrame) -> Bools:
    """A stated level decides: ISCED 1 to 3 are primary and secondary school."""
    level = schools["isced:level"]
    words = [matches(schools[key], _OTHER_TEACHING) for key in ("name", "school", "education")]
    is_other = np.any(words, axis=0) | matches(level, "[4-8]")
    for_adults = pd.to_numeric(schools["min_age"], errors="coerce") >= 18
    return np.asarray(for_adults | (is_other & ~matches(level, "[1-3]")))
