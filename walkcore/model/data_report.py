"""What a build did with an area's data: read, used, merged, and left out with the reason."""

from dataclasses import dataclass
from typing import Any, Self

MOST_LISTED = 5000  # stranded places of one layer; of homes, those with the most people


@dataclass(frozen=True)
class LayerCount:
    """Every row that was read is used, merged into a used one, or left out."""

    layer: str  # network, homes, amenities or sites
    used: int
    merged: int
    reasons: tuple[tuple[str, int], ...]  # why rows are left out, and how many

    @property
    def left_out(self) -> int:
        return sum(count for _, count in self.reasons)

    @property
    def read(self) -> int:
        return self.used + self.merged + self.left_out


@dataclass(frozen=True)
class Stranded:
    """A place that could not be joined to the streets."""

    layer: str
    id: str
    label: str
    lon: float
    lat: float
    reason: str


@dataclass(frozen=True)
class DataReport:
    tallies: tuple[LayerCount, ...] = ()
    stranded: tuple[Stranded, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """The reverse of `dataclasses.asdict`, after a trip through JSON."""
        tallies = (
            LayerCount(**{**tally, "reasons": tuple(map(tuple, tally["reasons"]))})
            for tally in values["tallies"]
        )
        stranded = (Stranded(**place) for place in values["stranded"])
        return cls(tuple(tallies), tuple(stranded), tuple(values["warnings"]))
