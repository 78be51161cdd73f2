"""Searching an area's own data for an address, a street, an intersection or a name."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely

from walkcore.analysis.addresses import (
    COMMON_WORDS,
    can_lose_last,
    is_telling,
    name_key,
    plain,
    readings,
    short_words,
    spellings,
    typed_houses,
    words_in,
)
from walkcore.model.arrays import Ints
from walkcore.model.corners import METRES_PER_DEGREE, corners_of, metres_from
from walkcore.model.edits import as_built
from walkcore.model.instance import Instance

BEYOND_BOUNDARY_M = 30.0  # boundaries run along streets, whose corners belong to both sides
NEAR_HOMES_M = 150.0  # homes are "by" a corner within this

_TOWN = re.compile(r" ?\d{5}")  # as known by its postcode
_WAY_FROM_CORNER = re.compile(r" \(\d+ m [a-z-]+\)")  # in a lot's label; not a house number


class Place(NamedTuple):
    kind: Literal["home", "site", "amenity"]  # any street corner is a site
    id: str


class Match(NamedTuple):
    kind: Literal["homes", "corner", "street", "amenity", "address", "lot"]
    names: tuple[str, ...]  # one, or the streets that cross
    place: Place
    category: str = ""  # of an amenity
    lacks_house: bool = False  # a street, given for a house number that the data does not have


@dataclass(frozen=True, eq=False)
class _Entry:
    match: Match
    words: list[str]
    text: str  # its words in every spelling, between spaces, so that " elm " is a whole word

    @property
    def is_street(self) -> bool:
        return self.match.kind in ("homes", "street") and len(self.match.names) == 1


class _Name(NamedTuple):
    """One way to call an entry. An address is called by its street."""

    entry: _Entry
    part: int  # which of a crossing's streets
    is_whole: bool  # or else without its "Street" or "East"
    houses: frozenset[str]


class _Mention(NamedTuple):
    start: int  # in the typed text
    end: int
    name: _Name
    leads: bool  # no other name could stand before it, so it is not the town


class _Index(NamedTuple):
    entries: list[_Entry]
    called: dict[str, list[_Name]]


def find_places(instance: Instance, query: str, most: int = 6) -> list[Match]:
    """The closest first. An address that the data lacks gives its street."""
    index, text = _index(as_built(instance)), plain(query)
    words, mentions = short_words(text), _mentions(index, text)
    begun = _completing(index, words)
    street, houses = _numbered_street(mentions, text)
    found = _at_houses(street, houses, text) or [e for e in begun if houses and _opens(e, words)]
    instead = []
    if not found and any(mention.name.is_whole or not begun for mention in street):
        found = instead = [m.name.entry for m in street if m.name.entry.is_street]
    found = [*found, *_named([m for m in mentions if m.end - m.start == len(text)]), *begun]
    if not (found := found or _named(mentions)):
        parts = (short_words(part) for part in text.split(",") if not _TOWN.match(part))
        words = next((part for part in parts if any(map(is_telling, part))), [])
        lettered = [word for word in words if word.isalpha()]
        if not (found := _completing(index, words)):
            found = instead = [entry for entry in _completing(index, lettered) if entry.is_street]
    return [e.match._replace(lacks_house=e in instead) for e in list(dict.fromkeys(found))[:most]]


def home_matches(instance: Instance) -> list[Match]:
    """All that a search can find a home by: its addresses, and the streets and corners near it."""
    entries = _index(as_built(instance)).entries
    return [entry.match for entry in entries if entry.match.place.kind == "home"]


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


def _completing(index: _Index, words: list[str]) -> list[_Entry]:
    """Those with a word that begins as each of these does. A number is whole: 12 is not 120."""
    found = index.entries if words else []
    for word in words:
        starts = spellings(f" {word} " if word.isdigit() else f" {word}")
        found = [entry for entry in found if starts[0] in entry.text or starts[-1] in entry.text]
    wholes = [f" {word.lower()} " for word in words]
    return sorted(found, key=lambda e: (-sum(whole in e.text for whole in wholes), len(e.words)))


def _opens(entry: _Entry, words: list[str]) -> bool:
    """Whether it is these words, perhaps with a town after them."""
    given, rest = entry.words[: len(words)], entry.words[len(words) :]
    return given == words and COMMON_WORDS.isdisjoint(rest[:1])


def _mentions(index: _Index, text: str) -> list[_Mention]:
    """Every run of typed words that is a name: the earliest first, and then the longest."""
    places, words = words_in(text), short_words(text)
    lead = next((at for at, word in enumerate(words) if is_telling(word) and word[1:]), len(words))
    found = [
        _Mention(places[first].start(), places[last - 1].end(), name, first <= lead)
        for first, last in combinations(range(len(words) + 1), 2)
        for key in spellings(name_key(words[first:last]))
        for name in index.called.get(key, ())
    ]
    return sorted(found, key=lambda mention: (mention.start, -mention.end))


def _numbered_street(mentions: list[_Mention], text: str) -> tuple[list[_Mention], list[str]]:
    """The first street with a number beside it, by its whole name if any is; and that number."""
    spans = defaultdict(list)
    for mention in mentions:
        name = mention.name
        if (name.houses or name.entry.is_street) and (name.is_whole or mention.leads):
            spans[not name.is_whole, mention.start, mention.end].append(mention)
    for (_, start, end), here in sorted(spans.items(), key=lambda span: span[0][0]):
        free = max((other for *_, other in spans if other <= start), default=0)  # after "Street 4"
        if houses := typed_houses(text[free:start], text[end:]):
            return here, houses
    return [], []


def _at_houses(street: list[_Mention], houses: list[str], text: str) -> list[_Entry]:
    """A house of its own comes before a range that spans it. "Elm Road" is not Elm Street."""
    if street and not street[0].name.is_whole:
        following = short_words(text[street[0].end :].partition(",")[0])
        if COMMON_WORDS.intersection(following[:1]):
            return []
    names = sorted((mention.name for mention in street), key=lambda name: len(name.houses))
    return [name.entry for house in houses for name in names if house in name.houses]


def _named(mentions: list[_Mention]) -> list[_Entry]:
    """Those named among other words, such as a town, with "Street" or without."""
    parts: dict[_Entry, dict[int, _Mention]] = defaultdict(dict)
    for mention in mentions:
        if not mention.name.houses:
            parts[mention.name.entry].setdefault(mention.name.part, mention)
    found = {
        entry: (min(m.start for m in own), sum(m.start - m.end for m in own))
        for entry, by_part in parts.items()
        if len(own := by_part.values()) == len(entry.match.names)
        and (all(m.name.is_whole for m in own) or any(m.leads for m in own))
    }
    return sorted(found, key=found.__getitem__)


@lru_cache(maxsize=4)
def _index(instance: Instance) -> _Index:
    index = _Index([], defaultdict(list))
    for match in (*_street_matches(instance), *_named_matches(instance)):
        names = [plain(_WAY_FROM_CORNER.sub("", name)) for name in match.names]
        whole = " ".join(names)
        words = short_words(whole)
        text = " ".join([*words, *(word[0] for word in words_in(whole))])
        index.entries.append(entry := _Entry(match, words, "".join(spellings(f" {text} "))))
        for part, name in enumerate(names):
            read = readings(name) if match.kind == "address" else []
            for street, houses in read or [(name, frozenset())]:
                for key, is_whole in _keys(street):
                    index.called[key].append(_Name(entry, part, is_whole, houses))
    return index


@lru_cache(maxsize=4096)
def _keys(name: str) -> list[tuple[str, bool]]:
    """Its whole name, and then what is left as "East" and "Street" are dropped."""
    words = short_words(name)
    keys = [(key, True) for key in spellings(name_key(words))]
    while can_lose_last(words):
        words.pop()
        keys += [(key, False) for key in spellings(name_key(words))]
    return keys


@lru_cache(maxsize=4096)
def _street_key(street: str) -> str:
    return spellings(name_key(short_words(plain(street))))[-1]


def _street_matches(instance: Instance) -> Iterator[Match]:
    """A street or a crossing stands for the homes by it, if there are any, and for a corner."""
    corners, homes, inside = corners_of(instance.streets), instance.homes, corners_inside(instance)
    titled, joined = _homes_by_street(instance)

    def home_by(row: int, streets: tuple[str, ...], reach_m: float) -> Place | None:
        """The nearest to this corner that is on one of these streets, or else any that is near."""
        keys = [_street_key(street) for street in streets]
        for on in (titled, joined, {}):
            rows = [at for key in keys for at in on.get(key, ())] if on else slice(None)
            lons, lats = homes.lon[rows], homes.lat[rows]
            metres = metres_from(corners.lon[row], corners.lat[row], lons, lats)
            if len(metres) and metres.min() <= (reach_m if on else NEAR_HOMES_M):
                return Place("home", homes.id[rows][metres.argmin()])
        return None

    on_street: dict[str, list[int]] = {}
    crossings: dict[tuple[str, ...], int] = {}
    for row in inside.tolist():
        for street in corners.streets[row]:
            on_street.setdefault(street, []).append(row)
        if len(corners.streets[row]) > 1:
            crossings.setdefault(corners.streets[row], row)
    for street, rows in on_street.items():
        rows.sort(key=lambda row: (corners.lon[row], corners.lat[row]))
        middle = len(rows) // 2
        outwards = (rows[at] for at in sorted(range(len(rows)), key=lambda at: abs(at - middle)))
        if home := next(filter(None, (home_by(row, (street,), np.inf) for row in outwards)), None):
            yield Match("homes", (street,), home)
        else:
            yield Match("street", (street,), Place("site", corners.id(rows[middle])))
    for streets, row in crossings.items():
        if home := home_by(row, streets, NEAR_HOMES_M):
            yield Match("homes", streets, home)
        yield Match("corner", streets, Place("site", corners.id(row)))
    known = set(map(_street_key, on_street))
    for home_id, addresses in zip(homes.id, homes.addresses, strict=True):
        for named in filter(None, map(_streets_of, addresses.splitlines())):
            if known.isdisjoint(map(_street_key, named)):  # a street that only addresses name
                known.add(_street_key(named[0]))
                yield Match("homes", named[:1], Place("home", home_id))


def _homes_by_street(instance: Instance) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """The rows of those whose card's title names it; and of those addressed or joined to it."""
    homes, titled, joined = instance.homes, defaultdict(list), defaultdict(list)
    for row, way in enumerate(instance.streets.name[homes.joins.edge]):
        label, addresses = homes.label[row], homes.addresses[row].splitlines()
        for street in _streets_of(label) if label in addresses else [label]:
            titled[_street_key(street)].append(row)
        for street in {way}.union(*map(_streets_of, addresses)):
            joined[_street_key(street)].append(row)
    return titled, joined


def _streets_of(address: str) -> tuple[str, ...]:
    return tuple(street for street, _ in readings(address))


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
