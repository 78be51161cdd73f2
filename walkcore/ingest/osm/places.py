"""The towns and districts that a file names, and finding one by its name."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import shapely
from geopandas import GeoDataFrame

from walkcore.arrays import Bools
from walkcore.errors import SourceError, quoted
from walkcore.ingest.osm.cut import mapped_objects, pick
from walkcore.ingest.osm.opl import has_key, tag_columns
from walkcore.ingest.osm.tables import Tables

KEYS = ("place", "boundary")
_NAME_TAGS = ("name", "name:en", "int_name", "official_name", "short_name", "alt_name")
TAGS = (*KEYS, *_NAME_TAGS, "admin_level", "population")

TOWNS = ("city", "town", "village")
QUARTERS = ("borough", "suburb", "quarter", "neighbourhood")
_KINDS = (*TOWNS, *QUARTERS, "hamlet", "municipality", "island")  # the most important first
_DISTRICT = "district"  # a boundary that says no more
_BOUNDARIES = ("administrative", "place", "census")
_LEAST_ADMIN_LEVEL = 4  # states: the smallest countries' towns, and some large cities
_MOST_LISTED = 6


@dataclass(frozen=True)
class NamedPlace:
    id: str  # such as relation/62564
    name: str
    spellings: frozenset[str]  # all its names, `folded`
    kind: str
    level: str  # places of one level do not overlap
    people: float | None
    shape: shapely.Geometry  # a polygon, a point, or the lines of a boundary that the file has cut

    @property
    def has_outline(self) -> bool:
        return bool(self.shape.area > 0)

    @property
    def is_cut_off(self) -> bool:
        return bool(shapely.get_dimensions(self.shape) == 1)

    @property
    def rank(self) -> int:
        return _KINDS.index(self.kind) if self.kind in _KINDS else len(_KINDS)

    @property
    def description(self) -> str:
        centre = self.shape.centroid
        size = ""
        if self.has_outline:
            size = f"{area:,.1f} km² " if (area := km2(self.shape)) >= 0.1 else "under 0.1 km² "
        return f"{self.name} ({self.kind}, {size}at {centre.y:.3f}, {centre.x:.3f})"


def km2(shape: shapely.Geometry) -> float:
    """Roughly, of a shape in degrees."""
    return float(shape.area * 111.2**2 * np.cos(np.radians(shape.centroid.y)))


def folded(name: str) -> str:
    """One spelling for "Malé", "male" and "MALE"."""
    bare = re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", name.casefold()))
    return " ".join(re.split(r"[\s\-_.,/()]+", bare)).strip()


def are_places(tags: pa.Array) -> Bools:
    found = has_key(tags, KEYS)
    columns = tag_columns(tags.filter(found), ("name", "admin_level", *KEYS))
    is_large = columns["admin_level"].isin(list(map(str, range(_LEAST_ADMIN_LEVEL))))
    is_bounded = columns["boundary"].isin(_BOUNDARIES) & ~is_large
    found[found] = (columns["name"] != "") & (columns["place"].isin(_KINDS) | is_bounded)
    return found


def named_places(objects: GeoDataFrame) -> list[NamedPlace]:
    """Of objects that `are_places`. A place that is mapped as a point and a boundary comes once."""
    places = []
    for row in objects.to_dict("records"):
        shape = row["geometry"] if row["is_whole"] else row["lines"]
        if shape is None or (row["osm_type"] == "way" and not row["geometry"].area):
            continue  # a stretch of some boundary
        is_latin = re.search("[a-z]", folded(row["name"]))
        digits = re.sub(r"[\s,.](?=[0-9]{3}\b)", "", row["population"])
        places.append(
            NamedPlace(
                id=f"{row['osm_type']}/{row['osm_id']}",
                name=row["name"] if is_latin else row["name:en"] or row["name"],
                spellings=_spellings([row[tag] for tag in _NAME_TAGS]),
                kind=row["place"] if row["place"] in _KINDS else _DISTRICT,
                level=row["admin_level"] or row["place"] or row["boundary"],
                people=float(digits) if re.fullmatch("[1-9][0-9]{0,8}", digits) else None,
                shape=shape,
            )
        )
    return _merged(places)


def all_places(tables: Tables) -> list[NamedPlace]:
    """Islands come last: an extract may bring hundreds of far ones, as parts of a country."""
    places = named_places(mapped_objects(pick(tables, are_places), TAGS))
    return sorted(places, key=lambda place: place.kind == "island")


def find_place(tables: Tables, wanted: str) -> NamedPlace:
    """By its id, or by a name in any case, with or without accents."""
    known: dict[str, str] = {}
    spelling = folded(wanted)

    def are_called_so(tags: pa.Array) -> Bools:
        found = are_places(tags)
        names = tag_columns(tags.filter(found), _NAME_TAGS).to_numpy(object).tolist()
        known.update({folded(name): name for row in names for name in row[:2] if name})
        found[found] = [spelling in _spellings(row) for row in names]
        return found

    if re.fullmatch("(node|way|relation)/-?[0-9]+", wanted):
        places = [place for place in all_places(tables) if place.id == wanted]
    else:
        places = named_places(mapped_objects(pick(tables, are_called_so), TAGS))
    usable = [place for place in places if not place.is_cut_off]
    # A town is meant sooner than the county of its name around it.
    if usable and all(_is_county_of(usable[0], other) for other in usable[1:]):
        return usable[0]
    if usable:
        choices = "; ".join(f"{place.id} for {place.description}" for place in usable[:20])
        raise SourceError(
            f"{tables.name} has {len(usable):,} places called {quoted(wanted)}. In place of the "
            f"name, give {choices}."
        )
    if places:
        raise SourceError(
            f"{tables.name} holds only a part of the boundary of {places[0].name}. Use a larger "
            "extract, or a point and a radius."
        )
    raise SourceError(
        f"{tables.name} has no place called {quoted(wanted)}. {_near(spelling, known)}"
    )


def _is_county_of(town: NamedPlace, other: NamedPlace) -> bool:
    return town.kind in TOWNS and other.kind == _DISTRICT and other.shape.intersects(town.shape)


def _near(spelling: str, known: dict[str, str]) -> str:
    partly = [name for name in known if spelling in name or f" {name} " in f" {spelling} "]
    alike = difflib.get_close_matches(spelling[:100], list(known), _MOST_LISTED)
    if near := list(dict.fromkeys(known[name] for name in [*alike, *sorted(partly)])):
        return f"Near names: {', '.join(near[:_MOST_LISTED])}."
    if known:
        return f"Among its places are {', '.join(list(known.values())[:_MOST_LISTED])}."
    return "It names none, so choose a point and a radius."


def _spellings(names: Sequence[str]) -> frozenset[str]:
    return frozenset(folded(name) for listed in names for name in listed.split(";") if name)


def _merged(places: list[NamedPlace]) -> list[NamedPlace]:
    """A point gives its kind and its population to the smallest outline of its name around it."""
    outlines: dict[str, list[int]] = {}
    for at, place in sorted(enumerate(places), key=lambda pair: pair[1].shape.area):
        for spelling in place.spellings if place.has_outline else ():
            outlines.setdefault(spelling, []).append(at)
    merged = dict(enumerate(places))
    for at, point in enumerate(places):
        if point.shape.geom_type != "Point":
            continue
        namesakes = (other for name in sorted(point.spellings) for other in outlines.get(name, ()))
        for other in namesakes:
            if (outline := merged[other]).shape.intersects(point.shape):
                people = outline.people or point.people
                merged[other] = replace(outline, kind=point.kind, people=people)
                del merged[at]
                break
    return sorted(merged.values(), key=lambda place: (place.rank, -(place.people or 0), place.name))
