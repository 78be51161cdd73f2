"""A plan, its score and how it was made."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Status = Literal["optimal", "feasible"]
# A target was reached, with or without proof that no fewer would do; or missed, likewise.
Goal = Literal["fewest", "reached", "impossible", "missed"]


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


@dataclass(frozen=True, kw_only=True)
class Result:
    area: str
    baseline: float  # the score today
    score: float  # the score with the plan
    bound: float | None  # no plan scores more, where that is known
    status: Status
    seconds: float  # building and solving the model, when it was solved
    method: str
    placements: tuple[Placement, ...]
    solver: str | None = None  # the one that ran, for an exact method
    found_by: str = ""  # the method; or "search", "start" or "greedy" if it found nothing better
    stopped: str | None = None  # "time limit" or "cancelled", if the method did not finish
    variables: int = 0
    constraints: int = 0
    notes: tuple[str, ...] = ()  # what a reader should know before quoting the figures
    cached: bool = False
    own_score: float | None = None  # of the scenario's hand-made plan, if it has one
    goal: Goal | None = None  # for a scenario with a target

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
        return {**values, **lists, "gap": self.gap}


def relative_gap(score: float, bound: float) -> float:
    # Against at least a hundredth of a point, so that a score of 0 has a gap too.
    return (bound - score) / max(score, 0.01)
