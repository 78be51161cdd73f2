"""Everything that the user chose, as one frozen value."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, Self

from immutabledict import immutabledict

from walkcore.errors import ScenarioError, did_you_mean, quoted, refuse
from walkcore.model.categories import DEFAULT_CATEGORIES, category, in_catalogue_order
from walkcore.model.checks import (
    SHAPES,
    Choice,
    ObjectiveName,
    SiteKinds,
    shape_faults,
    value_faults,
)
from walkcore.model.formats import OMITTED, SCENARIO_VERSION, omitted_least_lot, restated, written
from walkcore.model.instance import Rules
from walkcore.model.objectives import OBJECTIVES
from walkcore.model.rules import RULES
from walkcore.model.score import LONGER_WALK_MINUTES, REACH_M, WALKING_SPEED, metres_walked

__all__ = ["SCENARIO_VERSION", "CategoryAt", "Choice", "ObjectiveName", "Scenario", "SiteKinds"]

CategoryAt = tuple[str, str]  # a category and a place's id

# Raise it when what-ifs on the streets or homes give other walks: stored results are then unused.
SNAPPING_REVISION = 2
# The fields that `key` spells in its own way, and those that change no plan.
_KEYED_APART = (
    "area", "rules", "choice", "k", "categories", "weights", "rank_weights", "speed", "within",
)  # fmt: skip


@dataclass(frozen=True)
class Scenario:
    """A question about one area. Make variants with `dataclasses.replace`.

    docs/interface.md describes every field. Each what-if also has a row in what_ifs.py.
    """

    area: str  # REGION/ID
    _: KW_ONLY
    rules: Rules = "planner"

    # What the plan is chosen for.
    objective: ObjectiveName = "score"
    within: float = LONGER_WALK_MINUTES  # minutes; coverage is the share this near every category

    # The score.
    choice: Choice = "multi"
    categories: Sequence[str] = DEFAULT_CATEGORIES
    weights: Mapping[str, float] = field(default_factory=dict)  # each category's total
    rank_weights: Mapping[str, Sequence[float]] = field(default_factory=dict)  # nearest first
    weigh_by: str = "auto"  # or "people", "equally", or a group in the data
    favour: float = 1.0  # how many times the worst-off home counts as much as the best-off
    speed: float = WALKING_SPEED  # metres a second; it changes minutes, never scores
    reach: float = REACH_M  # metres at which the score falls to 0

    # The budget: k, unless one of the three after it is set.
    k: int | Mapping[str, int] = 3  # of each category; 0 for those that a mapping does not name
    total: int | None = None  # amenities of any kind
    money: float | None = None
    target: float | None = None  # a score or coverage to reach with the fewest amenities
    costs: Mapping[str, float] = field(default_factory=dict)  # of one of each category
    site_costs: Mapping[str, float] = field(default_factory=dict)  # on top; replaces the data's

    # The sites.
    sites: SiteKinds = "auto"
    every_lot: bool = False  # also institutions' sites, and underground or kerbside parking
    private_lots: bool = True
    residents_parking: bool = True
    shops_parking: bool = True
    smallest_lot_m2: float = 0.0
    least_lot_m2: Mapping[str, float] = field(default_factory=dict)
    excluded: Sequence[str] = ()
    added_sites: Sequence[str] = ()
    least_served: Mapping[str, float] = field(default_factory=dict)  # people, by category
    apart: Mapping[str, float] = field(default_factory=dict)  # metres from one of today's

    # Amenities.
    pins: Sequence[CategoryAt] = ()  # part of the plan, and of its budget
    own: Sequence[CategoryAt] = ()  # a plan made by hand, which then sets the budget
    closed: Sequence[str] = ()
    opened: Sequence[CategoryAt] = ()  # there today, though the data lacks them

    # Streets and homes. Each position is a latitude and then a longitude.
    added_paths: Sequence[Sequence[float]] = ()  # the positions of a path's two ends
    closed_paths: Sequence[Sequence[float]] = ()  # a position on each stretch
    step_free: bool = False
    added_homes: Sequence[Sequence[float]] = ()  # a position and a number of people

    def __post_init__(self) -> None:
        refuse(shape_faults(vars(self)))
        self._set("categories", in_catalogue_order(self.categories))
        refuse(value_faults(vars(self)))
        self._freeze()
        if not any(self.ranks(name) for name in self.categories):
            raise ScenarioError("All weights are zero. Give at least one category some weight.")

    @property
    def is_shared(self) -> bool:
        """Whether one budget covers all categories, in place of k."""
        return (self.total, self.money, self.target) != (None, None, None)

    @property
    def radius_m(self) -> float:
        """The longest walk that counts as within reach, for coverage."""
        return metres_walked(self.within, self.speed)

    def budget(self, name: str) -> int:
        """A category's k."""
        return self.k.get(name, 0) if isinstance(self.k, Mapping) else self.k

    def least_lot(self, name: str) -> float:
        """The size of the smallest lot that can take a category, in square metres."""
        if not RULES[self.rules].allows("lot_sizes"):
            return 0.0
        return self.least_lot_m2.get(name, category(name).least_lot_m2)

    def ranks(self, name: str) -> tuple[float, ...]:
        """A category's positive weights by rank, before all are scaled to add up to 1."""
        listed = [w for w in self.rank_weights.get(name, category(name).ranks) if w > 0]
        total = self.weights.get(name, math.fsum(listed))
        if not listed or total == 0:
            return ()
        if self.choice == "single":
            return (total,)
        return tuple(w * (total / math.fsum(listed)) for w in listed)

    @property
    def key(self) -> str:
        """The cache key: what the choices come to, however they were spelled."""
        values, terms = self.to_dict(), {}
        has_lot_sizes = RULES[self.rules].allows("lot_sizes")
        for name in self.categories:
            least = values.get("least_lot_m2", {}).get(name, omitted_least_lot(name))
            k = 0 if self.is_shared else self.budget(name)
            terms[name] = [k, self.ranks(name), least if has_lot_sizes else 0.0]
        others = {name: value for name, value in values.items() if name not in _KEYED_APART}
        if OBJECTIVES[self.objective].has_radius:
            others["radius_m"] = self.radius_m
        if self.added_paths or self.closed_paths or self.step_free or self.added_homes:
            others["snapping"] = SNAPPING_REVISION
        return json.dumps([SCENARIO_VERSION, terms, others], sort_keys=True)

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from the file format's defaults, as JSON values."""
        values: dict[str, Any] = json.loads(json.dumps(written(vars(self)), default=dict))
        return values

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`."""
        if not isinstance(values, Mapping) or "area" not in values:
            raise ScenarioError("The scenario names no area.")
        known = [entry.name for entry in fields(cls)]
        refuse(
            f"A scenario has no setting {quoted(name)}.{did_you_mean(str(name), known)}"
            for name in values
            if name not in known
        )
        checked = cls(**{**OMITTED, **values})
        meant = restated(vars(checked))
        return checked if meant == vars(checked) else cls(**meant)

    def _freeze(self) -> None:
        """One spelling for each value, so that equal choices compare and hash alike."""
        for name, shape in SHAPES.items():
            self._set(name, shape.frozen(getattr(self, name)))
        if isinstance(self.k, Mapping):
            self._set("k", immutabledict({name: int(k) for name, k in self.k.items()}))
        else:
            self._set("k", int(self.k))
        if self.total is not None:
            self._set("total", int(self.total))
        ranks = {name: tuple(map(float, row)) for name, row in self.rank_weights.items()}
        self._set("rank_weights", immutabledict(ranks))

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)
