"""The user's changes to the streets and homes, as values to draw, and whom they cut off."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from walkcore.model.arrays import Bools
from walkcore.model.changes import Change
from walkcore.model.doors import doors_of
from walkcore.model.edits import as_built, edits_of, street_edits_of
from walkcore.model.instance import Instance
from walkcore.network.graph import NO_WAY_M, Path, SnapPoints, as_path, path_of

Look = Literal["added", "not joined", "closed", "steps", "homes"]


@dataclass(frozen=True)
class DrawnChange:
    change: Change  # to describe or undo
    look: Look
    lines: list[Path]
    points: Path  # a path's ends, a closure's point, or where the homes stand


@dataclass(frozen=True, eq=False)
class CutOff:
    """Places that the changes leave with no way to the main part of the streets."""

    homes: Bools
    amenities: Bools


def drawn_changes(instance: Instance) -> list[DrawnChange]:
    """To draw over the streets as they were built."""
    drawn, streets = [], as_built(instance).streets
    if edits := street_edits_of(instance):
        for path in edits.paths:
            ends = as_path(path.lon, path.lat)
            look: Look = "added" if path.is_added else "not joined"
            drawn.append(DrawnChange(Change("added_paths", value=path.given), look, [ends], ends))
        for closure in edits.closures:
            lines = [path_of(streets, edge) for edge in closure.edges.tolist()]
            look = "closed" if lines else "not joined"
            change = Change("closed_paths", value=closure.given)
            drawn.append(DrawnChange(change, look, lines, _point(change)))
    for change in edits_of(instance):
        if change.kind == "step_free":
            lines = [path_of(streets, edge) for edge in np.flatnonzero(streets.steps).tolist()]
            drawn.append(DrawnChange(change, "steps", lines, []))
        elif change.kind == "added_homes":
            drawn.append(DrawnChange(change, "homes", [], _point(change)))
    return drawn


def cut_off(instance: Instance) -> CutOff:
    edits, doors = street_edits_of(instance), doors_of(instance.amenities, instance.entrances)

    def is_lost(points: SnapPoints) -> Bools:
        no_way = points.connector_m >= NO_WAY_M
        return no_way | edits.cuts_off(points) if edits else no_way

    open_doors = np.bincount(doors.place[~is_lost(doors.joins)], minlength=len(instance.amenities))
    return CutOff(is_lost(instance.homes.joins), open_doors == 0)


def _point(change: Change) -> Path:
    return [[change.value[1], change.value[0]]]
