"""What is wrong with a scenario's fields, as sentences, so that all faults are told at once."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, get_args

MOST_K = 1000
MOST_RANKS = 30
MOST_WEIGHT = 1e9
LEAST_WEIGHT = 1e-9  # of those above zero: smaller ones overflow when they are scaled
MOST_MONEY = 1e12
LEAST_COST = 0.01  # money is counted in hundredths
MOST_FAVOUR = 100
MOST_LOT_M2 = 1e7

_RANGES = {
    "favour": (1, MOST_FAVOUR),
    "speed": (0.3, 2.5),
    "money": (0, MOST_MONEY),
    "target": (0, 100),
    "smallest_lot_m2": (0, MOST_LOT_M2),
}
_RANGES_BY_NAME = {
    "costs": ("cost", LEAST_COST, MOST_MONEY),
    "site_costs": ("cost", 0, MOST_MONEY),
    "least_lot_m2": ("least lot size", 0, MOST_LOT_M2),
}
_SHARED = ("total", "money", "target")


def shape_faults(values: Mapping[str, Any], choices: Mapping[str, Any]) -> Iterator[str]:
    if not isinstance(values["area"], str):
        yield f"The area must be text such as 'sample/kotka', not {values['area']!r}."
    if not isinstance(values["weigh_by"], str):
        yield "weigh_by must be auto, people, equally or the name of a group."
    for name, kind in choices.items():
        if not isinstance(values[name], str) or values[name] not in get_args(kind):
            yield f"{name} must be one of {', '.join(get_args(kind))}, not {values[name]!r}."
    for name in ("every_lot", "private_lots"):
        if isinstance(values[name], Collection) or values[name] not in (True, False):
            yield f"{name} must be true or false, not {values[name]!r}."
    if not _is_texts(values["categories"]):
        yield "categories must be a list of names."
    for name in ("excluded", "added_sites", "closed"):
        if not _is_texts(values[name]):
            yield f"{name} must be a list of ids."
    for name in ("pins", "own", "opened"):
        if not is_pairs(values[name]):
            yield f"{name} must be a list of pairs, each a category and a place's id."
    for name in ("weights", *_RANGES_BY_NAME):
        if not isinstance(values[name], Mapping) or not _is_texts(list(values[name])):
            yield f"{name} must give a number for each one that it names."
    ranks = values["rank_weights"]
    if not isinstance(ranks, Mapping) or not all(map(_is_list, ranks.values())):
        yield "rank_weights must give a list of numbers for each category that it names."


def value_faults(values: Mapping[str, Any]) -> Iterator[str]:
    yield from _category_faults(values)
    yield from _weight_faults(values)
    yield from _budget_faults(values)
    yield from _rule_faults(values)
    for name, (least, most) in _RANGES.items():
        if not ((values[name] is None and name in _SHARED) or _between(values[name], least, most)):
            yield f"{name} must be a number from {least:g} to {most:,.13g}, not {values[name]!r}."
    for name, (noun, least, most) in _RANGES_BY_NAME.items():
        for owner, value in values[name].items():
            if not _between(value, least, most):
                span = f"from {least:g} to {most:,.0f}"
                yield f"The {noun} of {owner} must be a number {span}, not {value!r}."


def is_pairs(value: Any) -> bool:
    return _is_list(value) and all(_is_texts(pair) and len(pair) == 2 for pair in value)


def _category_faults(values: Mapping[str, Any]) -> Iterator[str]:
    if not (counted := values["categories"]):
        yield "No category counts. Choose at least one."
    named = [*values["k"]] if isinstance(values["k"], Mapping) else []
    named += [
        n for key in ("weights", "rank_weights", "costs", "least_lot_m2") for n in values[key]
    ]
    named += [name for key in ("pins", "own") for name, _ in values[key]]
    for name in named:
        if name not in counted:
            yield f"{name!r} is not among the categories that count ({', '.join(counted)})."


def _weight_faults(values: Mapping[str, Any]) -> Iterator[str]:
    for name, weight in values["weights"].items():
        if not _is_weight(weight):
            yield f"The weight of {name} must be a number from 0 to 1e9, not {weight!r}."
    for name, row in values["rank_weights"].items():
        if not 0 < len(row) <= MOST_RANKS or not all(map(_is_weight, row)):
            yield f"The rank weights of {name} must be 1 to {MOST_RANKS} numbers from 0 up."
        elif any(later > earlier for earlier, later in pairwise(row)):
            yield (
                f"The rank weights of {name} increase. "
                "A farther amenity cannot count for more than a nearer one."
            )


def _budget_faults(values: Mapping[str, Any]) -> Iterator[str]:
    budgets = values["k"].values() if isinstance(values["k"], Mapping) else [values["k"]]
    counts = [("k", k) for k in budgets] + [("total", values["total"])] * (
        values["total"] is not None
    )
    for name, count in counts:
        if not isinstance(count, Integral) or not _between(count, 0, MOST_K):
            yield f"{name} must be a whole number from 0 to {MOST_K}, not {count!r}."
    if len(shared := [name for name in _SHARED if values[name] is not None]) > 1:
        yield f"Set one kind of budget, not {' and '.join(shared)}."
    unpriced = [name for name in values["categories"] if name not in values["costs"]]
    if values["money"] is not None and unpriced:
        yield f"A budget of money needs a cost for each category. Missing: {', '.join(unpriced)}."


def _rule_faults(values: Mapping[str, Any]) -> Iterator[str]:
    if values["rules"] != "paper":
        return
    if values["sites"] in ("corners", "both"):
        yield "Paper rules use only parking lots. Street corners need planner rules."
    if any(values[name] is not None for name in _SHARED):
        yield "Paper rules know only k. A shared budget or a target needs planner rules."
    if values["least_lot_m2"] or _between(values["smallest_lot_m2"], 1e-9, MOST_LOT_M2):
        yield "Paper rules ignore the size of a lot. Lot sizes need planner rules."


def _is_list(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping)


def _is_texts(value: Any) -> bool:
    return _is_list(value) and all(isinstance(item, str) for item in value)


def _is_weight(value: Any) -> bool:
    return _between(value, LEAST_WEIGHT, MOST_WEIGHT) or _between(value, 0, 0)


def _between(value: Any, least: float, most: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and least <= value <= most  # type: ignore[operator]
