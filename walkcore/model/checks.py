"""What is wrong with a scenario's fields, as sentences, so that all faults are told at once."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from numbers import Integral
from typing import Any, Literal, get_args

from walkcore.errors import quoted, shortened
from walkcore.model import limits
from walkcore.model.limits import MOST_CATEGORIES, MOST_K, MOST_LOT_M2, MOST_MONEY, MOST_RANKS
from walkcore.model.rules import RULES, Feature
from walkcore.model.score import LONGER_WALK_MINUTES, REACH_M, WALKING_SPEED, metres_walked
from walkcore.model.shapes import (
    LONGEST_ID,
    Number,
    NumberByCategory,
    OneOf,
    Shape,
    Switch,
    is_between,
    is_list,
    is_texts,
)
from walkcore.model.what_ifs import WHAT_IFS

Choice = Literal["multi", "single"]
ObjectiveName = Literal["score", "coverage"]
SiteKinds = Literal["auto", "lots", "corners", "both"]

# Every field but the area, categories, weigh_by, rank_weights, k and total, checked below.
SHAPES: Mapping[str, Shape] = {
    "rules": OneOf("planner", tuple(RULES)),
    "objective": OneOf("score", get_args(ObjectiveName)),
    "within": Number(LONGER_WALK_MINUTES, 1, limits.MOST_MINUTES),
    "choice": OneOf("multi", get_args(Choice)),
    "weights": NumberByCategory(MOST_CATEGORIES, "weight", 0, limits.MOST_WEIGHT),
    "favour": Number(1.0, 1, limits.MOST_FAVOUR),
    "speed": Number(WALKING_SPEED, 0.3, 2.5),
    "reach": Number(REACH_M, limits.LEAST_REACH_M, REACH_M),
    "money": Number(None, 0, MOST_MONEY),
    "target": Number(None, 0, 100),
    "costs": NumberByCategory(MOST_CATEGORIES, "cost", limits.LEAST_COST, MOST_MONEY),
    "sites": OneOf("auto", get_args(SiteKinds)),
    "every_lot": Switch(False),
    "least_lot_m2": NumberByCategory(MOST_CATEGORIES, "least lot size", 0, MOST_LOT_M2),
    **{kind: row.shape for kind, row in WHAT_IFS.items()},
}
_SHARED = ("total", "money", "target")


def shape_faults(values: Mapping[str, Any]) -> Iterator[str]:
    if not isinstance(values["area"], str):
        yield f"The area must be text such as 'sample/kotka', not {quoted(values['area'])}."
    elif len(values["area"]) > LONGEST_ID:
        yield f"The area's name is over {LONGEST_ID} characters long."
    if not isinstance(values["weigh_by"], str) or len(values["weigh_by"]) > LONGEST_ID:
        yield "weigh_by must be auto, people, equally or the name of a group."
    if not is_texts(names := values["categories"]):
        yield "categories must be a list of names."
    elif len(names) > MOST_CATEGORIES or any(len(name) > LONGEST_ID for name in names):
        yield f"categories takes up to {MOST_CATEGORIES} names of up to {LONGEST_ID} characters."
    ranks = values["rank_weights"]
    if not isinstance(ranks, Mapping) or not all(map(is_list, ranks.values())):
        yield "rank_weights must give a list of numbers for each category that it names."
    for name, shape in SHAPES.items():
        yield from shape.shape_faults(name, values[name])


def value_faults(values: Mapping[str, Any]) -> Iterator[str]:
    yield from _category_faults(values)
    yield from _weight_faults(values)
    yield from _budget_faults(values)
    yield from _rule_faults(values)
    yield from _radius_faults(values)
    for name, shape in SHAPES.items():
        yield from shape.value_faults(name, values[name])


def _category_faults(values: Mapping[str, Any]) -> Iterator[str]:
    if not (counted := values["categories"]):
        yield "No category counts. Choose at least one."
    named = [*values["k"]] if isinstance(values["k"], Mapping) else []
    for field in ("weights", "rank_weights", "costs", "least_lot_m2"):
        named += values[field]
    for kind, row in WHAT_IFS.items():
        if row.shape.names_categories and not row.any_category:
            named += [change.category for change in row.shape.split(kind, values[kind])]
    for name in dict.fromkeys(named):
        if name not in counted:
            known = shortened(", ".join(counted), 200)
            yield f"{quoted(name)} is not among the categories that count ({known})."


def _weight_faults(values: Mapping[str, Any]) -> Iterator[str]:
    for name, weight in values["weights"].items():
        if is_between(weight, 0, limits.LEAST_WEIGHT) and not _is_weight(weight):
            yield f"The weight of {shortened(name)} must be 0, or at least {limits.LEAST_WEIGHT:g}."
    for name, row in values["rank_weights"].items():
        whose = f"The rank weights of {shortened(str(name))}"
        if not 0 < len(row) <= MOST_RANKS or not all(map(_is_weight, row)):
            yield f"{whose} must be 1 to {MOST_RANKS} numbers from 0 up."
        elif any(later > earlier for earlier, later in pairwise(row)):
            yield f"{whose} increase. A farther amenity cannot count for more than a nearer one."


def _budget_faults(values: Mapping[str, Any]) -> Iterator[str]:
    budgets = values["k"].values() if isinstance(values["k"], Mapping) else [values["k"]]
    counts = [("k", k) for k in budgets]
    if values["total"] is not None:
        counts.append(("total", values["total"]))
    for name, count in counts:
        if not isinstance(count, Integral) or not is_between(count, 0, MOST_K):
            yield f"{name} must be a whole number from 0 to {MOST_K}, not {quoted(count)}."
    if len(shared := [name for name in _SHARED if values[name] is not None]) > 1:
        yield f"Set one kind of budget, not {' and '.join(shared)}."
    unpriced = [name for name in values["categories"] if name not in values["costs"]]
    if values["money"] is not None and unpriced:
        missing = shortened(", ".join(unpriced), 200)
        yield f"A budget of money needs a cost for each category. Missing: {missing}."


def _radius_faults(values: Mapping[str, Any]) -> Iterator[str]:
    if not (_is_sound(values, "within") and _is_sound(values, "speed")):
        return
    minutes, speed = float(values["within"]), float(values["speed"])
    if (metres := metres_walked(minutes, speed)) > REACH_M:
        most = math.floor(round(REACH_M / (60 * speed) * 10, 6)) / 10
        yield (
            f"{minutes:g} minutes at {speed:g} metres a second is {math.ceil(metres):,} m, but "
            f"walks are stored only up to {REACH_M:,.0f} m. Choose at most {most:g} minutes."
        )


def _rule_faults(values: Mapping[str, Any]) -> Iterator[str]:
    rules = RULES[values["rules"]]
    asks_for: dict[Feature, bool] = {
        "corners": values["sites"] in ("corners", "both"),
        "shared_budgets": any(values[name] is not None for name in _SHARED),
        "objectives": values["objective"] not in rules.objectives,
        "reach": _is_sound(values, "reach") and values["reach"] != REACH_M,
        "lot_sizes": bool(values["least_lot_m2"]),
    }
    for feature, is_asked in asks_for.items():
        if is_asked and feature in rules.refusals:
            yield rules.refusals[feature].format(objective=values["objective"])
    for kind, row in WHAT_IFS.items():
        is_refused = row.feature in rules.refusals and _is_sound(values, kind)
        if row.feature and is_refused and row.shape.split(kind, values[kind]):
            yield rules.refusals[row.feature]


def _is_sound(values: Mapping[str, Any], name: str) -> bool:
    return not any(SHAPES[name].value_faults(name, values[name]))


def _is_weight(value: Any) -> bool:
    return is_between(value, limits.LEAST_WEIGHT, limits.MOST_WEIGHT) or is_between(value, 0, 0)
