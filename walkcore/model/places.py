"""What the ids in a scenario stand for. An id is resolved once, to the one that the area uses."""

from dataclasses import fields

import numpy as np

from walkcore.errors import ScenarioError, quoted
from walkcore.model.changes import Change, changes_in, with_only
from walkcore.model.corners import corners_of
from walkcore.model.instance import Instance, Places
from walkcore.model.scenario import Scenario
from walkcore.model.what_ifs import WHAT_IFS, PlaceKind
from walkcore.network.tables import take

MOST_MISSING_NAMED = 5
IDS_HINT = "The command `export --what sites` or `--what amenities` lists the ids."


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
