"""How one area stands beside the others of its region."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from walkcore.model.instance import DataEdge, Instance
from walkcore.model.notes import Note
from walkcore.model.offer import allowed_sites
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class Standing:
    area: str
    name: str
    people: float
    today: float  # by the objective
    planned: float  # with the area's own plan, and none in any other area
    sites: int
    unreached: float  # people with no site of the area within reach
    data_edge: DataEdge
    objective: str = "score"
    notes: tuple[Note, ...] = ()  # its plan's warnings

    @property
    def gain(self) -> float:
        return self.planned - self.today


def standing_of(instance: Instance, scenario: Scenario, result: Result) -> Standing:
    usable = np.asarray(allowed_sites(instance, scenario).any(axis=0))
    unreached = np.isinf(instance.to_sites.nearest(usable, 1)[:, 0])
    return Standing(
        area=instance.area,
        name=instance.name,
        people=float(instance.homes.people.sum()),
        today=result.by_objective.today,
        planned=result.by_objective.planned,
        sites=int(usable.sum()),
        unreached=float(instance.homes.people[unreached].sum()),
        data_edge=instance.facts.data_edge,
        objective=result.objective,
        notes=tuple(note for note in result.note_codes if note.is_warning),
    )


def ranked(standings: Iterable[Standing]) -> list[Standing]:
    """Every area's plan has the same budget, so first is where gain times people is greatest."""
    return sorted(standings, key=lambda s: (-round(s.gain * s.people, 6), s.today, s.area))
