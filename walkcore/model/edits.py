"""The what-ifs that change the map itself: amenities closed or opened, and sites added."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from walkcore.errors import ScenarioError
from walkcore.model.arrays import Floats, Texts
from walkcore.model.categories import category
from walkcore.model.changes import Change, changes_in, named_sites, with_only
from walkcore.model.distances import Distances
from walkcore.model.instance import Amenities, Instance, Joins, Places, Sites
from walkcore.model.limits import MOST_ROUTED
from walkcore.model.places import place_named, take
from walkcore.model.routing import walking_distances
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M
from walkcore.model.what_ifs import WHAT_IFS

OPENED = "added/"  # how the id of an amenity that the user added begins


@dataclass(frozen=True, eq=False)
class Edited(Instance):
    """Added sites follow the built ones, which keep their rows."""

    built: Instance
    edits: tuple[Change, ...]

    @cached_property
    def digest(self) -> str:
        """That of the built instance: the edits are part of the scenario's key."""
        return self.built.digest


def as_built(instance: Instance) -> Instance:
    return instance.built if isinstance(instance, Edited) else instance


def edited(instance: Instance, scenario: Scenario) -> Instance:
    """The built instance with this scenario's edits, whichever it had. The ids must be resolved."""
    built, edits = as_built(instance), map_edits(scenario)
    corners = tuple(site for site in named_sites(scenario) if built.sites.row(site) is None)
    if len(corners) > MOST_ROUTED:
        raise ScenarioError(
            f"The scenario adds {len(corners):,} street corners, and the most is {MOST_ROUTED:,}."
        )
    return _edited(built, edits, corners) if edits or corners else built


def map_edits(scenario: Scenario) -> tuple[Change, ...]:
    """The changes that bear on today's walks."""
    return tuple(changes_in(scenario, (kind for kind, row in WHAT_IFS.items() if row.edits_map)))


def without_map_edits(scenario: Scenario) -> Scenario:
    return with_only(scenario, (c for c in changes_in(scenario) if not WHAT_IFS[c.kind].edits_map))


def has_edits_of(instance: Instance, scenario: Scenario) -> bool:
    made = instance.edits if isinstance(instance, Edited) else ()
    has_sites = all(instance.sites.row(site) is not None for site in named_sites(scenario))
    return has_sites and made == map_edits(scenario)


def place_label(instance: Instance, place: str) -> str:
    """Any place in words; its id if the area has no such place."""
    built = as_built(instance)
    if (row := built.amenities.row(place)) is not None:
        noun = category(built.amenities.category[row]).singular
        street = built.streets.name[built.amenities.joins.edge[row]]
        name = built.amenities.label[row] or "Unnamed"
        return f"{name} on {street} ({noun})" if street else f"{name} ({noun})"
    found = place_named(built, place)
    return place if found is None else found.label[0] or "Homes on an unnamed street"


@lru_cache(maxsize=8)
def _edited(built: Instance, edits: tuple[Change, ...], corners: Sequence[str]) -> Edited:
    parts = {f.name: getattr(built, f.name) for f in fields(Instance)}
    if closed := {change.place for change in edits if change.kind == "closed"}:
        kept = np.array([place not in closed for place in built.amenities.id], dtype=bool)
        parts["amenities"] = take(built.amenities, kept)
        parts["to_amenities"] = built.to_amenities.subset(kept)
    if opened := [change for change in edits if change.kind == "opened"]:
        new = _joined([_amenity(built, change, number) for number, change in enumerate(opened)])
        first = len(parts["amenities"])
        parts["to_amenities"] = _with_walks(built, parts["to_amenities"], first, new.joins)
        parts["amenities"] = _joined([parts["amenities"], new])
    if corners:
        sites = _joined([_site(built, corner) for corner in corners])
        parts["to_sites"] = _with_walks(built, built.to_sites, len(built.sites), sites.joins)
        parts["sites"] = _joined([built.sites, sites])
    return Edited(**parts, built=built, edits=edits)


def _columns(built: Instance, place: str) -> dict[str, Any]:
    found = place_named(built, place)
    return {f.name: getattr(found, f.name) for f in fields(Places)}


def _amenity(built: Instance, opened: Change, number: int) -> Amenities:
    columns: dict[str, Any] = _columns(built, opened.place) | {"id": _texts(f"{OPENED}{number}")}
    return Amenities(**columns, category=_texts(opened.category))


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
