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
from walkcore.model.categories import category
from walkcore.model.corners import METRES_PER_DEGREE, corners_of, metres_from
from walkcore.model.edits import as_built
from walkcore.model.instance import Instance
from walkcore.text.words import capitalised

BEYOND_BOUNDARY_M = 30.0  # boundaries run along streets, whose corners belong to both sides

_SHORT = {
    "street": "st", "saint": "st", "avenue": "ave", "av": "ave", "road": "rd", "drive": "dr",
    "boulevard": "blvd", "crescent": "cres", "court": "crt", "ct": "crt", "place": "pl",
    "lane": "ln", "square": "sq", "terrace": "ter", "gardens": "gdns", "trail": "trl",
    "circle": "crcl", "parkway": "pkwy", "highway": "hwy", "gate": "gt", "grove": "grv",
    "north": "n", "south": "s", "east": "e", "west": "w",
}  # fmt: skip
_JOINING_WORDS = ("and", "at", "of", "near", "corner")


class Place(NamedTuple):
    kind: Literal["home", "site", "amenity"]  # any street corner is a site
    id: str


class Match(NamedTuple):
    label: str
    place: Place


def find_places(instance: Instance, query: str, most: int = 6) -> list[Match]:
    """Those with a word that begins as each word of the query does; the closest first."""
    built = as_built(instance)
    # A house number must match whole: 12 is not 120.
    words = [f" {word}" + " " * word.isdigit() for word in _words(query)]
    if not words:
        return []
    found = [entry for entry in _index(built) if all(word in entry[0] for word in words)]
    found.sort(key=lambda entry: (-sum(f"{w} " in entry[0] for w in words), len(entry[0].split())))
    matches = []
    for _, label, target in found[:most]:
        if not isinstance(target, Place):
            homes = built.homes
            target = Place("home", homes.id[metres_from(*target, homes.lon, homes.lat).argmin()])
        matches.append(Match(label, target))
    return matches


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


@lru_cache(maxsize=4)
def _index(instance: Instance) -> list[tuple[str, str, Place | tuple[float, float]]]:
    return [(f" {' '.join(_words(name))} ", *rest) for name, *rest in _entries(instance)]  # type: ignore[misc]


def _entries(instance: Instance) -> Iterator[tuple[str, str, Place | tuple[float, float]]]:
    """What to match, its label, and a place, or a position that stands for the nearest home."""
    homes, sites, amenities = instance.homes, instance.sites, instance.amenities
    corners = corners_of(instance.streets)
    on_street: dict[str, list[tuple[float, float]]] = {}
    crossings: dict[tuple[str, ...], int] = {}
    for row in corners_inside(instance).tolist():
        for street in corners.streets[row]:
            on_street.setdefault(street, []).append((corners.lon[row], corners.lat[row]))
        if len(corners.streets[row]) > 1:
            crossings.setdefault(corners.streets[row], row)
    for street, points in on_street.items():
        yield street, f"Homes by {street}", sorted(points)[len(points) // 2]
    for streets, row in crossings.items():
        both = " and ".join(streets)
        yield both, f"Homes by {both}", (corners.lon[row], corners.lat[row])
        yield both, f"Corner of {both}", Place("site", corners.id(row))
    for place, label, name in zip(amenities.id, amenities.label, amenities.category, strict=True):
        if label:
            yield label, f"{capitalised(category(name).singular)}: {label}", Place("amenity", place)
    for place, addresses in zip(homes.id, homes.addresses, strict=True):
        for address in addresses.splitlines():
            yield address, address, Place("home", place)
    for place, label in zip(sites.id[~sites.corner], sites.label[~sites.corner], strict=True):
        yield label, f"Lot: {label}", Place("site", place)


def _words(text: str) -> list[str]:
    """Without case or accents, and with the kinds of street spelled one way."""
    plain = text.casefold()
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"\w+", re.sub("['’]", "", plain))
    return [_SHORT.get(word, word) for word in words if word not in _JOINING_WORDS]
