"""A plan, its score and how it was made."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True, kw_only=True)
class Placement:
    """One new amenity."""

    category: str
    site: str  # the site's stable id
    label: str  # where it is, in words
    lon: float
    lat: float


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
    notes: tuple[str, ...] = ()  # what a reader should know before quoting the figures
    cached: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `walkcore solve --json` prints them."""
        values = asdict(self)
        return {**values, "placements": list(values["placements"]), "notes": list(self.notes)}
