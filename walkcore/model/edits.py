"""The what-ifs that change the map itself: amenities closed or opened, and sites added."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from walkcore.errors import ScenarioError
from walkcore.model.arrays import Floats, Texts
from walkcore.model.categories import category
from walkcore.model.corners import corners_of
from walkcore.model.distances import Distances
from walkcore.model.instance import Amenities, Instance, Joins, Places, Sites
from walkcore.model.routing import walking_distances
from walkcore.model.scenario import CategoryAt, Scenario
from walkcore.model.score import REACH_M

Rows = TypeVar("Rows")

OPENED = "added/"  # how the id of an amenity that the user added begins


@dataclass(frozen=True, eq=False)
class Edited(Instance):
    """Added sites follow the built ones, which keep their rows."""

    built: Instance

    @cached_property
    def digest(self) -> str:
        """That of the built instance: the edits are part of the scenario's key."""
        return self.built.digest


def as_built(instance: Instance) -> Instance:
    return instance.built if isinstance(instance, Edited) else instance


def edited(instance: Instance, scenario: Scenario) -> Instance:
    """The built instance with this scenario's edits, whichever edits it had."""
    built = as_built(instance)
    if missing := missing_places(built, scenario):
        raise ScenarioError(
            f"{built.name} has no place {', '.join(map(repr, missing[:5]))} under {built.rules} "
            "rules. The command `export --what sites` or `--what amenities` lists the ids."
        )
    corners = tuple(site for site in named_sites(scenario) if built.sites.row(site) is None)
    if not (scenario.closed or scenario.opened or corners):
        return built
    return _edited(built, tuple(scenario.closed), tuple(scenario.opened), corners)


def named_sites(scenario: Scenario) -> list[str]:
    """The sites that the user asked for by name. They are on offer whatever their kind."""
    placed = (site for _, site in (*scenario.pins, *scenario.own))
    return sorted({*scenario.added_sites, *placed})


def named_places(scenario: Scenario) -> list[str]:
    """Every id in the scenario."""
    opened = (place for _, place in scenario.opened)
    others = (*scenario.excluded, *scenario.site_costs, *scenario.closed, *opened)
    return [*named_sites(scenario), *others]


def place_label(instance: Instance, place: str) -> str:
    """Any place in words; its id if the area has no such place."""
    built = as_built(instance)
    if (row := built.amenities.row(place)) is not None:
        noun = category(built.amenities.category[row]).singular
        if name := built.amenities.label[row]:
            return f"{name} ({noun})"
        street = built.streets.name[built.amenities.joins.edge[row]]
        return f"Unnamed {noun}" + f" on {street}" * bool(street)
    found = place_named(built, place)
    return place if found is None else found.label[0] or "Homes on an unnamed street"


def missing_places(instance: Instance, scenario: Scenario) -> list[str]:
    """The scenario's ids that name nothing here."""
    return list(dict.fromkeys(_missing(as_built(instance), scenario)))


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
    position = corners.lon[[row]], corners.lat[[row]]
    return Places(_texts(place), _texts(corners.label(row)), *position, take(corners.joins, [row]))


def one_place(places: Places, row: int) -> Places:
    return take(Places(*(getattr(places, f.name) for f in fields(Places))), [row])


def take(table: Rows, rows: Any) -> Rows:
    """Some rows of a table of places or joins."""
    if isinstance(table, np.ndarray):
        return table[rows]  # type: ignore[no-any-return]
    assert is_dataclass(table)
    assert not isinstance(table, type)
    return replace(table, **{f.name: take(getattr(table, f.name), rows) for f in fields(table)})


def _missing(built: Instance, scenario: Scenario) -> Iterator[str]:
    yield from (place for place in scenario.closed if built.amenities.row(place) is None)
    yield from (place for _, place in scenario.opened if place_named(built, place) is None)
    for site in (*named_sites(scenario), *scenario.excluded, *scenario.site_costs):
        is_corner = site.startswith("corner/") and place_named(built, site) is not None
        if built.sites.row(site) is None and not is_corner:
            yield site


@lru_cache(maxsize=8)
def _edited(
    built: Instance, closed: tuple[str, ...], opened: tuple[CategoryAt, ...], corners: Sequence[str]
) -> Edited:
    parts = {f.name: getattr(built, f.name) for f in fields(Instance)}
    if closed:
        kept = np.array([place not in closed for place in built.amenities.id], dtype=bool)
        parts["amenities"] = take(built.amenities, kept)
        parts["to_amenities"] = built.to_amenities.subset(kept)
    if opened:
        new = _joined([_amenity(built, *entry, number) for number, entry in enumerate(opened)])
        first = len(parts["amenities"])
        parts["to_amenities"] = _with_walks(built, parts["to_amenities"], first, new.joins)
        parts["amenities"] = _joined([parts["amenities"], new])
    if corners:
        sites = _joined([_site(built, corner) for corner in corners])
        parts["to_sites"] = _with_walks(built, built.to_sites, len(built.sites), sites.joins)
        parts["sites"] = _joined([built.sites, sites])
    return Edited(**parts, built=built)


def _columns(built: Instance, place: str) -> dict[str, Any]:
    found = place_named(built, place)
    return {f.name: getattr(found, f.name) for f in fields(Places)}


def _amenity(built: Instance, name: str, place: str, number: int) -> Amenities:
    columns: dict[str, Any] = _columns(built, place) | {"id": _texts(f"{OPENED}{number}")}
    return Amenities(**columns, category=_texts(name))


def _site(built: Instance, corner: str) -> Sites:
    return Sites(
        **_columns(built, corner),
        corner=np.ones(1, dtype=bool),
        capacity=np.ones(1, dtype=np.int64),
        area_m2=np.full(1, np.nan),
        cost=np.zeros(1),
        access=_texts(""),
        left_out=_texts(""),
    )


def _with_walks(built: Instance, walks: Distances, first: int, joins: Joins) -> Distances:
    """These walks, and those to more places, which are numbered from `first`."""
    limit = REACH_M if built.rules == "planner" else np.inf
    new = walking_distances(built.streets, built.homes.joins, joins, limit)
    metres: Floats = np.r_[walks.metres, new.metres]
    home, place = np.r_[walks.home, new.home], np.r_[walks.place, new.place + first]
    return Distances.from_pairs(walks.homes, home, place, metres)


def _joined(tables: Sequence[Any]) -> Any:
    if isinstance(tables[0], np.ndarray):
        return np.concatenate(tables)
    names = [f.name for f in fields(tables[0])]
    return replace(tables[0], **{n: _joined([getattr(t, n) for t in tables]) for n in names})


def _texts(text: str) -> Texts:
    return np.array([text], dtype=object)
