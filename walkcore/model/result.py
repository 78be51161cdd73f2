"""A plan, its score and how it was made."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

from walkcore.model.notes import Note, ordered
from walkcore.model.objectives import OBJECTIVES

Status = Literal["optimal", "feasible"]
# A target was reached, with or without proof that no fewer would do; or missed, likewise.
Goal = Literal["fewest", "reached", "impossible", "missed"]


class Figures(NamedTuple):
    today: float
    planned: float
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class Placement:
    """One new amenity."""

    category: str
    site: str  # the site's stable id
    label: str  # where it is, in words
    lon: float
    lat: float
    pinned: bool = False  # the user put it there
    cost: float | None = None  # under a budget of money
    score_after: float | None = None  # under a shared budget: with it and all those before it
    context: str = field(default="", compare=False)  # what is there, in words; never stored
    coverage_after: float | None = field(default=None, compare=False)  # as `score_after`
    # The people for whom it is the nearest of its category, once the whole plan is built; those of
    # them who had none within the scenario's minutes; and by how much their mean walk is shorter.
    people_served: float = field(default=0.0, compare=False)
    people_newly_within: float = field(default=0.0, compare=False)
    minutes_saved: float = field(default=0.0, compare=False)


@dataclass(frozen=True, kw_only=True)
class Result:
    area: str
    baseline: float  # the score today
    score: float  # the score with the plan
    bound: float | None  # no plan scores more, where that is known
    status: Status  # by the objective
    seconds: float  # building and solving the model, when it was solved
    method: str
    placements: tuple[Placement, ...]
    solver: str | None = None  # the one that ran, for an exact method
    found_by: str = ""  # the method; or "search", "start" or "greedy" if it found nothing better
    stopped: str | None = None  # "time limit" or "cancelled", if the method did not finish
    variables: int = 0
    constraints: int = 0
    # What qualifies the figures, the weightiest first. The sentences are made when it leaves.
    note_codes: tuple[Note, ...] = field(default=(), compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    cached: bool = False
    own_score: float | None = None  # of the scenario's hand-made plan, if it has one
    goal: Goal | None = None  # for a scenario with a target
    objective: str = "score"
    # Percentages of the home weight within the scenario's minutes of every category.
    coverage_baseline: float = field(default=math.nan, compare=False)
    coverage: float = field(default=math.nan, compare=False)
    own_coverage: float | None = field(default=None, compare=False)
    coverage_bound: float | None = None  # where coverage is the objective: no plan covers more

    @property
    def by_objective(self) -> Figures:
        """The score's figures or coverage's, whichever the plan was chosen for."""
        return Figures(*(getattr(self, name) for name in OBJECTIVES[self.objective].result_fields))

    def with_bound(self, bound: float | None) -> Self:
        """With this bound on its objective."""
        changed: dict[str, Any] = {OBJECTIVES[self.objective].result_fields[-1]: bound}
        return replace(self, **changed)

    def noting(self, notes: Iterable[Note]) -> Self:
        return replace(self, note_codes=ordered([*self.note_codes, *notes]))

    @property
    def gap(self) -> float | None:
        """How far the bound is above the score, as a share of the score."""
        if self.bound is None:
            return None
        return relative_gap(self.score, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `walkcore solve --json` prints them."""
        values = asdict(self)
        lists = {"placements": list(values["placements"]), "notes": list(self.notes)}
        codes = [note.to_dict() for note in self.note_codes]
        return {**values, **lists, "note_codes": codes, "gap": self.gap}


def relative_gap(score: float, bound: float) -> float:
    # Against at least a hundredth of a point, so that a score of 0 has a gap too.
    return (bound - score) / max(score, 0.01)
