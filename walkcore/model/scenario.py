"""Everything that the user chose, as one frozen value."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, Literal, get_args

from walkcore.errors import ScenarioError
from walkcore.model.categories import DEFAULT_CATEGORIES, category, in_catalogue_order
from walkcore.model.frozen import FrozenMap
from walkcore.model.instance import Rules

Choice = Literal["multi", "single"]
SiteKinds = Literal["auto", "lots", "corners", "both"]

SCENARIO_VERSION = 1
MOST_K = 1000
MOST_RANKS = 30
MOST_WEIGHT = 1e9


@dataclass(frozen=True)
class Scenario:
    """A question about one area. Make variants with `dataclasses.replace`.

    area: `REGION/ID`, as `walkcore.areas` lists it.
    k: how many to add of each category, or a number per category (0 for those not named).
    categories: those that count in the score.
    weights: a category's total weight; its rank weights are scaled to add up to it.
    rank_weights: the weights of the nearest, second nearest, ... amenity of a category.
    sites: where amenities may go. Paper rules know only lots.
    every_lot: also use underground, rooftop, kerbside and school car parks.
    """

    area: str
    _: KW_ONLY
    rules: Rules = "planner"
    choice: Choice = "multi"
    k: int | Mapping[str, int] = 3
    categories: Sequence[str] = DEFAULT_CATEGORIES
    weights: Mapping[str, float] = field(default_factory=dict)
    rank_weights: Mapping[str, Sequence[float]] = field(default_factory=dict)
    sites: SiteKinds = "auto"
    every_lot: bool = False

    def __post_init__(self) -> None:
        _refuse(self._shape_faults())
        self._set("categories", in_catalogue_order(self.categories))
        self._set("rank_weights", {name: tuple(row) for name, row in self.rank_weights.items()})
        _refuse(self._value_faults())
        if isinstance(self.k, Mapping):
            self._set("k", FrozenMap({name: int(k) for name, k in self.k.items()}))
        else:
            self._set("k", int(self.k))
        self._set("weights", FrozenMap({name: float(w) for name, w in self.weights.items()}))
        ranks = {name: tuple(map(float, row)) for name, row in self.rank_weights.items()}
        self._set("rank_weights", FrozenMap(ranks))
        if not any(self.ranks(name) for name in self.categories):
            raise ScenarioError("All weights are zero. Give at least one category some weight.")

    def budget(self, name: str) -> int:
        """How many of a category may be added."""
        return self.k.get(name, 0) if isinstance(self.k, Mapping) else self.k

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
        terms = {
            name: [self.budget(name), self.ranks(name), category(name).least_lot_m2]
            for name in self.categories
        }
        return json.dumps([SCENARIO_VERSION, self.sites, bool(self.every_lot), terms])

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _shape_faults(self) -> Iterator[str]:
        if not isinstance(self.area, str):
            yield f"The area must be text such as 'sample/kotka', not {self.area!r}."
        for name, kind in (("rules", Rules), ("choice", Choice), ("sites", SiteKinds)):
            if getattr(self, name) not in get_args(kind):
                known = ", ".join(get_args(kind))
                yield f"{name} must be one of {known}, not {getattr(self, name)!r}."
        if not _is_list(self.categories) or not all(isinstance(n, str) for n in self.categories):
            yield "categories must be a list of names."
        if not isinstance(self.weights, Mapping):
            yield "weights must give a number for each category that it names."
        if not isinstance(self.rank_weights, Mapping) or not all(
            map(_is_list, self.rank_weights.values())
        ):
            yield "rank_weights must give a list of numbers for each category that it names."

    def _value_faults(self) -> Iterator[str]:
        if not self.categories:
            yield "No category counts. Choose at least one."
        if self.rules == "paper" and self.sites in ("corners", "both"):
            yield "Paper rules use only parking lots. Street corners need planner rules."
        budgets = self.k if isinstance(self.k, Mapping) else {}
        for k in budgets.values() if isinstance(self.k, Mapping) else [self.k]:
            if not isinstance(k, Integral) or not 0 <= int(k) <= MOST_K:
                yield f"k must be a whole number from 0 to {MOST_K}, not {k!r}."
        for name in dict.fromkeys([*budgets, *self.weights, *self.rank_weights]):
            if name not in self.categories:
                counted = ", ".join(self.categories)
                yield f"{name!r} is not among the categories that count ({counted})."
        for name, weight in self.weights.items():
            if not _is_weight(weight):
                yield f"The weight of {name} must be a number from 0 to 1e9, not {weight!r}."
        for name, row in self.rank_weights.items():
            if not 0 < len(row) <= MOST_RANKS or not all(map(_is_weight, row)):
                yield f"The rank weights of {name} must be 1 to {MOST_RANKS} numbers from 0 up."
            elif any(later > earlier for earlier, later in pairwise(row)):
                yield (
                    f"The rank weights of {name} increase. "
                    "A farther amenity cannot count for more than a nearer one."
                )


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and hasattr(value, "__len__") and not isinstance(value, str)


def _is_weight(value: object) -> bool:
    return isinstance(value, Real) and 0 <= float(value) <= MOST_WEIGHT


def _refuse(faults: Iterable[str]) -> None:
    if message := " ".join(faults):
        raise ScenarioError(message)
