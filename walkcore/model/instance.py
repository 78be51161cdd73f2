"""One area under one set of rules: its places, its streets and the walks between them."""
# ruff: noqa: RUF009 (the defaults here are fields, or frozen)

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, is_dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from walkcore.model.arrays import Bools, Floats, Ints, Texts
from walkcore.model.categories import CATALOGUE
from walkcore.model.data_report import DataReport
from walkcore.model.scenery import NO_SHAPES
from walkcore.network.graph import NO_SNAP_POINTS, Box, SnapPoints, Streets, Surroundings
from walkcore.network.routing import Distances
from walkcore.network.tables import Lines, Shapes, Table, optional_column, stored_fields, unstored

Rules = Literal["planner", "paper"]

# Where the data stops: well beyond the area, on some side of it, or at its boundary.
DataEdge = Literal["far", "near", "boundary"]


@dataclass(frozen=True, eq=False)
class Places(Table):
    id: Texts
    label: Texts
    lon: Floats
    lat: Floats
    joins: SnapPoints

    def __len__(self) -> int:
        return len(self.id)

    def row(self, place: str) -> int | None:
        """The row with this id, if there is one."""
        return self._rows.get(place)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {place: row for row, place in enumerate(self.id)}


@dataclass(frozen=True, eq=False)
class Homes(Places):
    """Each row is the buildings that join the streets at one point."""

    weight: Floats  # people under planner rules, 1 under paper rules
    people: Floats
    addresses: Texts  # of its buildings, one to a line
    groups: Mapping[str, Floats]  # how many of the people belong to each group
    buildings: Texts = optional_column("")  # their ids, one to a line


@dataclass(frozen=True, eq=False)
class Sites(Places):
    corner: Bools  # a street corner, not a lot
    capacity: Ints
    area_m2: Floats  # NaN where unknown
    cost: Floats  # of building one amenity there, on top of its category's; 0 where unknown
    access: Texts  # "private", "customers", "public" or ""
    left_out: Texts  # why the lot is not used by default, or ""
    serves: Texts = optional_column("")  # whose parking it is: "residents", "shops", "school"...
    serves_name: Texts = optional_column("")  # of the shop or institution that it serves
    parking: Texts = optional_column("")  # OpenStreetMap's `parking` value
    beside_people: Floats = optional_column(np.nan)  # residents of the building beside it
    lots: Texts = optional_column("")  # the ids of those merged into it, one to a line


@dataclass(frozen=True, eq=False)
class Amenities(Places):
    category: Texts


@dataclass(frozen=True, eq=False)
class Entrances(Table):
    """The ways into large amenities. An amenity with none here is reached by its own join."""

    amenity: Texts  # its id
    lon: Floats
    lat: Floats
    joins: SnapPoints


_NO_TEXTS, _NO_NUMBERS = np.empty(0, dtype=object), np.empty(0)
NO_ENTRANCES = Entrances(_NO_TEXTS, _NO_NUMBERS, _NO_NUMBERS, NO_SNAP_POINTS)
NO_AMENITIES = Amenities(_NO_TEXTS, _NO_TEXTS, _NO_NUMBERS, _NO_NUMBERS, NO_SNAP_POINTS, _NO_TEXTS)


@dataclass(frozen=True)
class Facts:
    """What the build found out about an area, and where its data came from."""

    origin: str = ""
    credit: str = ""
    people_estimated: bool = False
    corners_by_default: bool = False
    parking_lots: bool = False  # all the lots are OpenStreetMap's parking lots
    data_edge: DataEdge = "far"
    categories: tuple[str, ...] = ()  # all that the region's data has
    notes: tuple[str, ...] = ()  # what was mended or left out on reading the region's files
    caveats: tuple[str, ...] = ()  # those of the report's warnings that bear on every figure
    report: DataReport = DataReport()
    knows_steps: bool = False  # the data says which streets are steps
    has_far_amenities: bool = False  # the build kept them, if there are any
    looked_for: tuple[str, ...] = tuple(CATALOGUE)  # the catalogue when the data was read
    scenery: str = ""  # the digest of the region's shapes, so that the instance's changes with it


def _nothing_around(_: Box) -> Shapes:
    return NO_SHAPES


@dataclass(frozen=True, eq=False)
class Instance:
    area: str  # REGION/ID
    name: str
    rules: Rules
    homes: Homes
    sites: Sites
    amenities: Amenities
    to_sites: Distances
    to_amenities: Distances
    streets: Streets
    boundary: Lines
    facts: Facts
    entrances: Entrances = field(default=NO_ENTRANCES, kw_only=True)
    # Near the area, but out of every home's reach. A new path or new homes can bring them in.
    far_amenities: Amenities = field(default=NO_AMENITIES, kw_only=True)
    # Reads the region's scenery on demand. Release 1 stored none, and its builds knew no barriers.
    surroundings: Surroundings = unstored(_nothing_around)

    is_outdated = False  # a rebuild may change it. Like the digest, it is no part of the content

    @classmethod
    def stored_as(cls, digest: str, *, is_outdated: bool = False, **parts: Any) -> Self:
        """An instance from the cache. It keeps the digest that its results are stored under.

        The digest is no field, so a copy made with `replace` works out its own.
        """
        instance = cls(**parts)
        vars(instance).update(digest=digest, is_outdated=is_outdated)
        return instance

    @cached_property
    def digest(self) -> str:
        """Names the content."""
        return digest_of(self)

    def existing_walks(self, category: str, depth: int) -> Floats:
        """Each home's true walks to today's nearest amenities; infinite where none is in reach."""
        if (category, depth) not in self._existing_walks:
            walks = self.to_amenities.nearest(self.amenities.category == category, depth)
            walks.flags.writeable = False
            self._existing_walks[category, depth] = walks
        return self._existing_walks[category, depth]

    @cached_property
    def _existing_walks(self) -> dict[tuple[str, int], Floats]:
        return {}


def digest_of(value: Any) -> str:
    """A name for the values in a dataclass. The names of classes and fields do not enter."""
    digest = hashlib.sha256()
    for chunk in _content(value):
        digest.update(len(chunk).to_bytes(8))
        digest.update(chunk)
    return digest.hexdigest()[:32]


def _content(value: Any) -> Iterator[bytes]:
    if is_dataclass(value):
        for part in stored_fields(value):
            yield from _content(getattr(value, part.name))
    elif isinstance(value, Mapping):
        for name in sorted(value):
            yield name.encode()
            yield from _content(value[name])
    elif isinstance(value, tuple):
        yield len(value).to_bytes(8)
        for item in value:
            yield from _content(item)
    elif isinstance(value, np.ndarray):
        if value.dtype == object:
            yield "\0".join(value.tolist()).encode()
        elif np.isfinite(value).all():
            yield value.tobytes()
        else:
            # NaN has many bit patterns, and the cache need not keep the one it was given.
            yield np.nan_to_num(value, nan=-1.0).tobytes()
    else:
        yield json.dumps(value).encode()
