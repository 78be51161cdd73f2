"""What the ids in a scenario stand for, street corners among them."""

from collections import defaultdict
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

import numpy as np

from walkcore.arrays import Floats, Ints
from walkcore.errors import ScenarioError, quoted
from walkcore.model.changes import changes_in, with_only
from walkcore.model.field_types import Change
from walkcore.model.instance import Instance, Places
from walkcore.model.scenario import Scenario
from walkcore.model.what_ifs import WHAT_IFS, PlaceKind
from walkcore.network.graph import SnapPoints, Streets
from walkcore.network.tables import take

MOST_MISSING_NAMED = 5
IDS_HINT = "The command `export --what sites` or `--what amenities` lists the ids."

FARTHEST_CORNER_M = 25.0  # from the position in an id, so that a redrawn junction is still found
METRES_PER_DEGREE = 111_195.0


def resolve_id(built: Instance, place: str, kind: PlaceKind = "site") -> str | None:
    """The area's own id for a place, if it has one. A corner's may be given a few metres off."""
    if kind == "amenity":
        tables = (built.amenities, built.far_amenities)
        return None if all(table.row(place) is None for table in tables) else place
    if built.sites.row(place) is not None:
        return place
    if kind == "location" and built.homes.row(place) is not None:
        return place
    if not place.startswith("corner/"):
        return None
    corners = corners_of(built.streets)
    row = corners.find(place)
    return None if row is None else corners.id(row)


def resolve_ids(built: Instance, scenario: Scenario) -> tuple[Scenario, list[str]]:
    """The scenario in the area's own ids, without the places that it lacks; and those ids."""
    given = changes_in(scenario)
    kept: list[Change] = []
    missing = []
    for change in given:
        if (kind := WHAT_IFS[change.kind].names) is None:
            kept.append(change)
        elif (place := resolve_id(built, change.place, kind)) is None:
            missing.append(change.place)
        else:
            kept.append(change._replace(place=place))
    return scenario if kept == given else with_only(scenario, kept), list(dict.fromkeys(missing))


def resolved(built: Instance, scenario: Scenario) -> Scenario:
    """The scenario in the area's own ids. All its places must be there."""
    scenario, missing = resolve_ids(built, scenario)
    if missing:
        names = ", ".join(map(quoted, missing[:MOST_MISSING_NAMED]))
        raise ScenarioError(
            f"{built.name} has no place {names} under {built.rules} rules.", hint=IDS_HINT
        )
    return scenario


def place_named(instance: Instance, place: str) -> Places | None:
    """The site, home or street corner with this id, as a table of one row."""
    for places in (instance.sites, instance.homes):
        if (row := places.row(place)) is not None:
            return one_place(places, row)
    if not place.startswith("corner/"):
        return None
    corners = corners_of(instance.streets)
    if (row := corners.find(place)) is None:
        return None
    ids, labels = (np.array([text], dtype=object) for text in (corners.id(row), corners.label(row)))
    return Places(ids, labels, corners.lon[[row]], corners.lat[[row]], take(corners.joins, [row]))


def one_place(places: Places, row: int) -> Places:
    return take(Places(*(getattr(places, f.name) for f in fields(Places))), [row])


@dataclass(frozen=True, eq=False)
class Corners:
    """The nodes where three ways or more meet."""

    lon: Floats
    lat: Floats
    joins: SnapPoints
    streets: list[tuple[str, ...]]  # the names that meet at each

    def id(self, row: int) -> str:
        return f"corner/{self.lon[row]:.6f},{self.lat[row]:.6f}"

    def label(self, row: int) -> str:
        match self.streets[row]:
            case (one, other, *_):
                return f"Corner of {one} and {other}"
            case (one,):
                return f"Corner on {one} at {self.lat[row]:.5f}, {self.lon[row]:.5f}"
        return f"Corner at latitude {self.lat[row]:.5f}, longitude {self.lon[row]:.5f}"

    def find(self, place: str) -> int | None:
        """The corner that an id of the form corner/LON,LAT stands for."""
        kind, _, position = place.partition("/")
        try:
            lon, lat = map(float, position.split(","))
        except ValueError:
            return None
        if kind != "corner" or not len(self.lon) or not (abs(lon) <= 180 and abs(lat) <= 90):
            return None
        rows, lats = self._south_to_north
        reach = FARTHEST_CORNER_M / METRES_PER_DEGREE
        near = np.sort(rows[slice(*np.searchsorted(lats, (lat - reach, lat + reach)))])
        apart = metres_from(lon, lat, self.lon[near], self.lat[near])
        if apart.min(initial=np.inf) > FARTHEST_CORNER_M:
            return None
        return int(near[apart.argmin()])

    @cached_property
    def _south_to_north(self) -> tuple[Ints, Floats]:
        rows = np.argsort(self.lat)
        return rows, self.lat[rows]


@lru_cache(maxsize=8)
def corners_of(streets: Streets) -> Corners:
    ends, count, shape = np.r_[streets.tail, streets.head], len(streets.tail), streets.shape
    mapped = np.flatnonzero(np.tile(streets.is_mapped, 2))
    nodes, first, degree = np.unique(ends[mapped], return_index=True, return_counts=True)
    nodes, end = nodes[degree >= 3], mapped[first[degree >= 3]]
    edge: Ints = end % count
    point = np.where(end < count, shape.starts[edge], shape.starts[edge + 1] - 1)
    names_at = defaultdict(set)
    for node, name in zip(ends[mapped].tolist(), np.tile(streets.name, 2)[mapped], strict=True):
        if name:
            names_at[node].add(name)
    along_m = np.where(end < count, 0.0, streets.length_m[edge])
    return Corners(
        shape.lon[point],
        shape.lat[point],
        SnapPoints(edge, along_m, np.zeros(len(edge))),
        [tuple(sorted(names_at.get(node, ()))) for node in nodes.tolist()],
    )


def metres_from(lon: float, lat: float, lons: Floats, lats: Floats) -> Floats:
    """In a straight line, near enough over a few kilometres."""
    east = (lons - lon) * np.cos(np.radians(lat))
    return np.asarray(np.hypot(east, lats - lat) * METRES_PER_DEGREE)
