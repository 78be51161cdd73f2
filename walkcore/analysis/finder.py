"""Searching an area's own data for an address, a street, an intersection or a name."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely

from walkcore.model.arrays import Ints
from walkcore.model.corners import METRES_PER_DEGREE, corners_of
from walkcore.model.edits import as_built
from walkcore.model.instance import Instance

BEYOND_BOUNDARY_M = 30.0  # boundaries run along streets, whose corners belong to both sides
NEAR_HOMES_M = 150.0  # homes are "by" a corner within this

SHORT_WORDS = {
    "street": "st", "saint": "st", "avenue": "ave", "av": "ave", "road": "rd", "drive": "dr",
    "boulevard": "blvd", "crescent": "cres", "court": "crt", "ct": "crt", "place": "pl",
    "lane": "ln", "square": "sq", "terrace": "ter", "gardens": "gdns", "trail": "trl",
    "circle": "crcl", "parkway": "pkwy", "highway": "hwy", "gate": "gt", "grove": "grv",
    "north": "n", "south": "s", "east": "e", "west": "w",
}  # fmt: skip
JOINING_WORDS = ("and", "at", "of", "near", "corner", "homes", "by")
_COMMON_WORDS = frozenset(SHORT_WORDS.values())
_WAY_FROM_CORNER = re.compile(r" \(\d+ m [a-z-]+\)")  # in a lot's label; not a house number


class Place(NamedTuple):
    kind: Literal["home", "site", "amenity"]  # any street corner is a site
    id: str


class Match(NamedTuple):
    kind: Literal["homes", "corner", "street", "amenity", "address", "lot"]
    names: tuple[str, ...]  # one, or the streets that cross
    place: Place
    category: str = ""  # of an amenity


class _Entry(NamedTuple):
    """Its texts are words between spaces, so that " elm " is found only as a whole word."""

    match: Match
    text: str
    names: tuple[str, ...]


def find_places(instance: Instance, query: str, most: int = 6) -> list[Match]:
    """The closest first. An address that the data lacks gives its street."""
    index, words = _index(as_built(instance)), _words(query)
    lettered = [word for word in words if word.isalpha()]
    found = _completing(index, words) or _named_within(index, words)
    if not found and not _COMMON_WORDS.issuperset(lettered):
        found = [e for e in _completing(index, lettered) if e.match.kind in ("homes", "street")]
    return [entry.match for entry in found[:most]]


def home_matches(instance: Instance) -> list[Match]:
    """All that a search can find a home by: its addresses, and the streets and corners near it."""
    return [entry.match for entry in _index(as_built(instance)) if entry.match.place.kind == "home"]


def outline(instance: Instance) -> shapely.Geometry:
    """The area in degrees, holes and all."""
    lines = instance.boundary
    points = np.column_stack([lines.lon, lines.lat])
    rings = [shapely.linestrings(points[start:end]) for start, end in pairwise(lines.starts)]
    return shapely.build_area(shapely.multilinestrings(rings))


@lru_cache(maxsize=8)
def corners_inside(instance: Instance) -> Ints:
    """Rows of `corners_of(instance.streets)`."""
    corners = corners_of(instance.streets)
    area = outline(instance).buffer(BEYOND_BOUNDARY_M / METRES_PER_DEGREE)
    shapely.prepare(area)
    return np.flatnonzero(shapely.contains_xy(area, corners.lon, corners.lat))


def _completing(index: list[_Entry], words: list[str]) -> list[_Entry]:
    """Those with a word that begins as each of these does. A number is whole: 12 is not 120."""
    starts = [f" {word} " if word.isdigit() else f" {word}" for word in words]
    found = [entry for entry in index if starts and all(s in entry.text for s in starts)]
    return sorted(found, key=lambda e: (-sum(f" {w} " in e.text for w in words), e.text.count(" ")))


def _named_within(index: list[_Entry], words: list[str]) -> list[_Entry]:
    """Those named among other words, such as a unit or a city, with "Street" or without."""
    typed = _spaced(words)

    def words_named(name: str) -> int:
        named = name.split()
        while len(named) > 1 and named[-1] in _COMMON_WORDS and _spaced(named) not in typed:
            named.pop()
        telling = _spaced(named) == name or any(
            word.isalpha() and word not in _COMMON_WORDS for word in named
        )
        return len(named) if telling and _spaced(named) in typed else 0

    begun = (e for e in index if all(name[: name.find(" ", 1) + 1] in typed for name in e.names))
    counted = [([words_named(name) for name in entry.names], entry) for entry in begun]
    found = [(sum(counts), entry) for counts, entry in counted if all(counts)]
    return [entry for _, entry in sorted(found, key=lambda pair: -pair[0])]


@lru_cache(maxsize=4)
def _index(instance: Instance) -> list[_Entry]:
    entries = []
    for match in (*_street_matches(instance), *_named_matches(instance)):
        names = tuple(_spaced(_words(_WAY_FROM_CORNER.sub("", name))) for name in match.names)
        entries.append(_Entry(match, "".join(names).replace("  ", " "), names))
    return entries


def _street_matches(instance: Instance) -> Iterator[Match]:
    """A street or a crossing stands for the homes by it, if there are any, and for a corner."""
    from scipy.spatial import KDTree  # slow to load, and every command imports this module

    corners, homes, inside = corners_of(instance.streets), instance.homes, corners_inside(instance)
    to_metres = METRES_PER_DEGREE * np.array([np.cos(np.radians(homes.lat.mean())), 1])
    metres, nearest = KDTree(np.column_stack([homes.lon, homes.lat]) * to_metres).query(
        np.column_stack([corners.lon, corners.lat]) * to_metres
    )
    on_street: dict[str, list[int]] = {}
    crossings: dict[tuple[str, ...], int] = {}
    for row in inside.tolist():
        for street in corners.streets[row]:
            on_street.setdefault(street, []).append(row)
        if len(corners.streets[row]) > 1:
            crossings.setdefault(corners.streets[row], row)
    for street, rows in on_street.items():
        rows.sort(key=lambda row: (corners.lon[row], corners.lat[row]))
        if lived := [row for row in rows if metres[row] <= NEAR_HOMES_M]:
            home = homes.id[nearest[lived[len(lived) // 2]]]
            yield Match("homes", (street,), Place("home", home))
        else:
            yield Match("street", (street,), Place("site", corners.id(rows[len(rows) // 2])))
    for streets, row in crossings.items():
        if metres[row] <= NEAR_HOMES_M:
            yield Match("homes", streets, Place("home", homes.id[nearest[row]]))
        yield Match("corner", streets, Place("site", corners.id(row)))


def _named_matches(instance: Instance) -> Iterator[Match]:
    homes, sites, amenities = instance.homes, instance.sites, instance.amenities
    for place, label, name in zip(amenities.id, amenities.label, amenities.category, strict=True):
        if label:
            yield Match("amenity", (label,), Place("amenity", place), name)
    for place, addresses in zip(homes.id, homes.addresses, strict=True):
        for address in addresses.splitlines():
            yield Match("address", (address,), Place("home", place))
    for place, label in zip(sites.id[~sites.corner], sites.label[~sites.corner], strict=True):
        yield Match("lot", (label,), Place("site", place))


def _spaced(words: list[str]) -> str:
    return f" {' '.join(words)} "


def _words(text: str) -> list[str]:
    """Without case or accents, and with the kinds of street spelled one way."""
    plain = text.casefold()
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"\w+", re.sub("['’]", "", plain))
    return [SHORT_WORDS.get(word, word) for word in words if word not in JOINING_WORDS]
