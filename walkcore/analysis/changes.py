"""A scenario's what-ifs as a list, in which each can be named and undone."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from walkcore.model.budget import amount
from walkcore.model.categories import category
from walkcore.model.edits import place_label
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.text.words import with_article

# Each is named after the field of a Scenario that it goes into.
Kind = Literal[
    "excluded", "added_sites", "closed", "pins", "own", "opened", "site_costs",
    "private_lots", "smallest_lot_m2",
]  # fmt: skip

_OF_PLACES: tuple[Kind, ...] = ("excluded", "added_sites", "closed")
_OF_PAIRS: tuple[Kind, ...] = ("opened", "pins", "own")


class Change(NamedTuple):
    kind: Kind
    place: str = ""
    category: str = ""
    value: float = 0.0


def changes_in(scenario: Scenario) -> list[Change]:
    return [
        *[Change("private_lots")] * (not scenario.private_lots),
        *[Change("smallest_lot_m2", value=scenario.smallest_lot_m2)]
        * bool(scenario.smallest_lot_m2),
        *(Change(kind, place) for kind in _OF_PLACES for place in getattr(scenario, kind)),
        *(Change(kind, at, name) for kind in _OF_PAIRS for name, at in getattr(scenario, kind)),
        *(Change("site_costs", site, value=cost) for site, cost in scenario.site_costs.items()),
    ]


def as_fields(changes: Sequence[Change]) -> dict[str, Any]:
    """The reverse of `changes_in`."""

    def of(kind: Kind) -> list[Change]:
        return [change for change in changes if change.kind == kind]

    return {
        **{kind: [change.place for change in of(kind)] for kind in _OF_PLACES},
        **{kind: [(change.category, change.place) for change in of(kind)] for kind in _OF_PAIRS},
        "site_costs": {change.place: change.value for change in of("site_costs")},
        "private_lots": not of("private_lots"),
        "smallest_lot_m2": max((change.value for change in of("smallest_lot_m2")), default=0.0),
    }


def describe(instance: Instance, change: Change) -> str:
    where, one = (
        place_label(instance, change.place),
        with_article(category(change.category).singular),
    )
    return {
        "excluded": f"Ruled out: {where}",
        "added_sites": f"Added a site: {where}",
        "closed": f"Closed: {where}",
        "pins": f"Pinned {one}: {where}",
        "own": f"Placed {one} by hand: {where}",
        "opened": f"Counted {one} as there today: {where}",
        "site_costs": f"Set the site’s cost to {amount(change.value)}: {where}",
        "private_lots": "Ruled out all private lots",
        "smallest_lot_m2": f"Ruled out lots under {change.value:,.0f} m²",
    }[change.kind]
