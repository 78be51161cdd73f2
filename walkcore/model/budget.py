"""What may be spent, what the pins take of it, and the requests that cannot be met."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from walkcore.errors import ScenarioError, refuse
from walkcore.model.arrays import Bools, Ints
from walkcore.model.categories import category
from walkcore.model.instance import Instance
from walkcore.model.money import amount, costs_of, prices
from walkcore.model.objectives import OBJECTIVES
from walkcore.model.scenario import CategoryAt, Scenario


@dataclass(frozen=True, eq=False)
class Allowance:
    """What is left for the solver once the pins are placed. Shapes are over all the sites."""

    pinned: Ints  # (A, M)
    capacity: Ints  # (M,)
    allowed: Bools  # (A, M)
    budget: Ints  # (A,)
    cost: Ints | None  # (A, M); None unless the budget is shared
    fund: int


def allowance(instance: Instance, scenario: Scenario, allowed: Bools) -> Allowance:
    refuse(_site_conflicts(instance, scenario, allowed))
    pinned = counts_of(instance, scenario, scenario.pins)
    by_hand = counts_of(instance, scenario, scenario.own)
    capacity = instance.sites.capacity - pinned.sum(axis=0)
    allowed = allowed & (capacity > 0)
    if not scenario.is_shared:
        budget = np.array([scenario.budget(name) for name in scenario.categories], dtype=np.int64)
        left = by_hand.sum(axis=1) if scenario.own else budget - pinned.sum(axis=1)
        if (left < 0).any():
            raise ScenarioError(_over_k(scenario, pinned.sum(axis=1)))
        return Allowance(pinned, capacity, allowed, left, None, 0)

    priced = prices(instance, scenario)
    cost = priced.units
    if scenario.own:
        fund = _spent(cost, by_hand)
    elif scenario.target is not None:
        fund = _most_that_can_help(scenario, capacity, allowed)
    else:
        fund = (priced.fund if scenario.total is None else scenario.total) - _spent(cost, pinned)
    if fund < 0:
        raise ScenarioError(_over_shared(instance, scenario))
    allowed &= cost <= fund
    cheapest = np.where(allowed, cost, fund + 1).min(axis=1, initial=fund + 1)
    budget = np.minimum(fund // cheapest, allowed @ capacity)
    return Allowance(pinned, capacity, allowed, budget, cost, fund)


def counts_of(instance: Instance, scenario: Scenario, placed: Sequence[CategoryAt]) -> Ints:
    counts = np.zeros((len(scenario.categories), len(instance.sites)), dtype=np.int64)
    for name, site in placed:
        counts[scenario.categories.index(name), instance.sites.row(site)] += 1
    return counts


def _spent(cost: Ints, counts: Ints) -> int:
    used = counts > 0
    return int((cost[used].astype(object) * counts[used]).sum())  # Python's integers never overflow


def _most_that_can_help(scenario: Scenario, capacity: Ints, allowed: Bools) -> int:
    """A target has no budget. More of a category on one site than it has ranks helps nobody."""
    ranks = np.array([len(scenario.ranks(name)) for name in scenario.categories])
    if OBJECTIVES[scenario.objective].has_radius:  # categories without weight are needed too
        ranks = np.maximum(ranks, 1)
    return int(np.minimum(capacity, ranks @ allowed).sum())


def _site_conflicts(instance: Instance, scenario: Scenario, allowed: Bools) -> Iterator[str]:
    sites, placed = instance.sites, (*scenario.pins, *scenario.own)
    excluded = set(scenario.excluded)
    for site, count in Counter(site for _, site in placed).items():
        row = sites.row(site)
        if site in excluded:
            yield f"{sites.label[row]} cannot both be ruled out and have an amenity placed on it."
        elif count > sites.capacity[row]:
            yield f"{sites.label[row]} has room for {sites.capacity[row]}, not for {count}."
    for name, site in dict.fromkeys(placed):
        row = sites.row(site)
        too_small = sites.area_m2[row] < scenario.least_lot(name)
        if too_small and not allowed[scenario.categories.index(name), row]:
            yield (
                f"{sites.label[row]} has {sites.area_m2[row]:,.0f} m², but "
                f"{category(name).plural} need {scenario.least_lot(name):,.0f} m². "
                "Choose a larger lot, or lower the least lot size."
            )


def _over_k(scenario: Scenario, pins: Ints) -> str:
    conflicts = []
    for name, count in zip(scenario.categories, pins.tolist(), strict=True):
        entry, allows = category(name), scenario.budget(name)
        if count == 1 and count > allows:
            conflicts.append(f"1 {entry.singular} is pinned, but the budget allows {allows}.")
        elif count > allows:
            conflicts.append(f"{count} {entry.plural} are pinned, but the budget allows {allows}.")
    return f"{' '.join(conflicts)} Raise the budget, or undo a pin."


def _over_shared(instance: Instance, scenario: Scenario) -> str:
    if scenario.money is None:
        count = len(scenario.pins)
        conflict = f"The pins number {count}, but the budget allows {scenario.total} in all."
    else:
        cost = amount(math.fsum(costs_of(instance, scenario, scenario.pins)))
        conflict = f"The pins cost {cost}, but the budget is {amount(scenario.money)}."
    return f"{conflict} Raise the budget, or undo a pin."
