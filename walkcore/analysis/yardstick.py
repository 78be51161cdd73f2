"""The one way in which a shortlist's options are measured, whatever each was planned for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from walkcore.errors import refuse
from walkcore.model.changes import Change, with_only
from walkcore.model.checks import SHAPES
from walkcore.model.edits import map_edits
from walkcore.model.scenario import Scenario

# What a council can decide, and so what can set one option apart. Any other edit of the map says
# who walks or what is there, and must hold for every option alike.
DECISIONS = ("closed", "added_paths", "closed_paths")

_MEASURING = ("objective", "within", "choice", "weigh_by", "favour", "speed", "reach")


@dataclass(frozen=True)
class Measuring:
    """The user's say in the yardstick."""

    by: int | None = None  # that option's settings; or the first's, counting all that is built
    within: float | None = None  # minutes, in place of that option's
    costs: Mapping[str, float] = field(default_factory=dict)  # in place of the options' own

    def __post_init__(self) -> None:
        refuse(SHAPES["costs"].shape_faults("costs", self.costs))
        refuse(SHAPES["costs"].value_faults("costs", self.costs))
        if self.within is not None:
            refuse(SHAPES["within"].value_faults("within", self.within))


@dataclass(frozen=True)
class PriceList:
    costs: Mapping[str, float]  # of one of each category
    site_costs: Mapping[str, float]  # on top, in place of the data's


def yardstick_of(
    scenarios: Sequence[Scenario], built: Sequence[str], measuring: Measuring
) -> Scenario:
    """Today, as a scenario with no budget. `built` names the categories that any option builds."""
    chosen = scenarios[measuring.by or 0]
    counted_by = dict.fromkeys(chosen.categories, chosen)
    if measuring.by is None:
        for name in built:
            counted_by.setdefault(name, next(s for s in scenarios if name in s.categories))
    settings: dict[str, Any] = {name: getattr(chosen, name) for name in _MEASURING}
    for kind in ("weights", "rank_weights"):
        given = ((name, getattr(owner, kind)) for name, owner in counted_by.items())
        settings[kind] = {name: values[name] for name, values in given if name in values}
    if measuring.within is not None:
        settings["within"] = measuring.within
    plain = Scenario(chosen.area, rules=chosen.rules, categories=[*counted_by], k=0, **settings)
    of_today = [
        change
        for change in map_edits(chosen)
        if change.kind not in DECISIONS or all(change in map_edits(s) for s in scenarios)
    ]
    return with_only(plain, of_today)


def own_decisions(scenario: Scenario, yardstick: Scenario) -> tuple[Change, ...]:
    """The paths and closures that come with this option, and that today lacks."""
    of_today = set(map_edits(yardstick))
    return tuple(c for c in map_edits(scenario) if c.kind in DECISIONS and c not in of_today)


def unlike(scenario: Scenario, yardstick: Scenario) -> list[str]:
    """The fields in which a scenario measures otherwise than the yardstick."""
    found = [name for name in _MEASURING if getattr(scenario, name) != getattr(yardstick, name)]
    if scenario.categories != yardstick.categories:
        found.append("categories")
    multi = [replace(one, choice="multi") for one in (scenario, yardstick)]
    both = set(scenario.categories) & set(yardstick.categories)
    if any(multi[0].ranks(name) != multi[1].ranks(name) for name in both):
        found.append("weights")
    assumed = [
        {change for change in map_edits(one) if change.kind not in DECISIONS}
        for one in (scenario, yardstick)
    ]
    return found + sorted({change.kind for change in assumed[0] ^ assumed[1]})


def price_list(scenarios: Sequence[Scenario], measuring: Measuring) -> PriceList:
    """One price for each thing: the user's, else the yardstick's, else the first that is given."""
    costs: dict[str, float] = {}
    site_costs: dict[str, float] = {}
    for scenario in (*reversed(scenarios), scenarios[measuring.by or 0]):
        costs |= scenario.costs
        site_costs |= scenario.site_costs
    return PriceList(costs | dict(measuring.costs), site_costs)
