"""What a scenario means by the fields that it leaves out, in a file, a link or the cache.

These values belong to the format and never change. The defaults of `Scenario` and the catalogue
may: a scenario then spells out whatever differs from the format. A what-if that is left out is
one that was not made.
"""

from collections.abc import Mapping
from typing import Any

from walkcore.model.categories import category
from walkcore.model.checks import SHAPES
from walkcore.model.rules import RULES
from walkcore.model.what_ifs import WHAT_IFS

SCENARIO_VERSION = 1

_SETTINGS: Mapping[str, Any] = {
    "rules": "planner",
    "objective": "score",
    "within": 15.0,
    "choice": "multi",
    "categories": ("grocery", "restaurant", "school"),
    "weights": {},
    "rank_weights": {},
    "weigh_by": "auto",
    "favour": 1.0,
    "speed": 1.2,
    "reach": 2400.0,
    "k": 3,
    "total": None,
    "money": None,
    "target": None,
    "costs": {},
    "sites": "auto",
    "every_lot": False,
    "least_lot_m2": {},
}
_RANKS = {
    "grocery": (3.0,),
    "restaurant": (0.75, 0.45, 0.25, 0.25, 0.225, 0.225, 0.225, 0.225, 0.2, 0.2),
    "shopping": (0.5, 0.45, 0.4, 0.35, 0.3),
    "coffee": (1.25, 0.75),
}
_OTHER_RANKS = (1.0,)
_LEAST_LOT_M2 = {"grocery": 1000, "school": 2000}  # integers, as the keys in caches spell them
_OTHER_LEAST_LOT_M2 = 200.0

OMITTED: Mapping[str, Any] = {
    **_SETTINGS,
    **{kind: SHAPES[kind].frozen(SHAPES[kind].join(())) for kind in WHAT_IFS},
}


def omitted_least_lot(name: str) -> float:
    return _LEAST_LOT_M2.get(name, _OTHER_LEAST_LOT_M2)


def written(values: Mapping[str, Any]) -> dict[str, Any]:
    """Of a scenario's fields, those that the format does not imply."""
    fields = _restated(values, for_format=True)
    same = {name for name in OMITTED if fields[name] == OMITTED[name]}
    if set(fields["categories"]) == set(OMITTED["categories"]):  # the order is the catalogue's
        same.add("categories")
    return {name: value for name, value in fields.items() if name not in same}


def restated(values: Mapping[str, Any]) -> dict[str, Any]:
    """A stored scenario's fields, spelling out what the catalogue would now fill in otherwise."""
    return _restated(values, for_format=False)


def _restated(values: Mapping[str, Any], *, for_format: bool) -> dict[str, Any]:
    """Swap the defaults that unnamed categories get: the catalogue's for the format's, or back."""
    fields = dict(values)
    for name in values["categories"]:
        entry = category(name)
        defaults: dict[str, Any] = {"rank_weights": (entry.ranks, _RANKS.get(name, _OTHER_RANKS))}
        if RULES[values["rules"]].allows("lot_sizes"):
            defaults["least_lot_m2"] = float(entry.least_lot_m2), float(omitted_least_lot(name))
        for field, pair in defaults.items():
            old, new = pair if for_format else pair[::-1]
            if old != new:
                fields[field] = {name: old, **fields[field]}
                if fields[field][name] == new:
                    del fields[field][name]
    return fields
