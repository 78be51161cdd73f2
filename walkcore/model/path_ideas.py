"""Where a short new path would help."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from walkcore.model.notes import Note

KnownBuildings = Literal["all", "homes", "none"]

USUAL_COUNT, MOST_SUGGESTED = 5, 20
USUAL_LINK_M, SHORTEST_LIMIT_M, LONGEST_LIMIT_M = 150.0, 10.0, 400.0


@dataclass(frozen=True, kw_only=True)
class SuggestedPath:
    """A place to go and look: a gap in the data looks just like a missing path."""

    start: tuple[float, float]  # longitude and latitude
    end: tuple[float, float]
    length_m: float
    gain: float  # points of today's score, or of today's coverage if that is the objective
    people_helped: int  # their score rises by a tenth of a point or more, or they become covered
    # Of water, rail, motorway, wall, road, grounds, green, parking and gardens.
    crosses: tuple[str, ...]
    crossed_names: Mapping[str, str] = field(default_factory=dict, compare=False)
    note_codes: tuple[Note, ...] = field(default=(), compare=False)  # as in a `Result`
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def ends(self) -> tuple[float, float, float, float]:
        """As an entry of a scenario's `added_paths`."""
        return self.start[1], self.start[0], self.end[1], self.end[0]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `walkcore paths --json` prints them."""
        figures = {name: getattr(self, name) for name in ("length_m", "gain", "people_helped")}
        places = {"start": list(self.start), "end": list(self.end)}
        notes = {"notes": list(self.notes), "note_codes": [n.to_dict() for n in self.note_codes]}
        return {**places, **figures, "crosses": list(self.crosses), **notes}


@dataclass(frozen=True)
class PathIdeas:
    paths: tuple[SuggestedPath, ...]  # the best first
    longest_m: float  # that was looked at
    known_buildings: KnownBuildings  # which ones the data has the outlines of
    notes: tuple[Note, ...] = ()
