"""What may be spent, what the pins take of it, and the requests that cannot be met."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from walkcore.errors import ScenarioError
from walkcore.model.arrays import Bools, Ints
from walkcore.model.categories import category
from walkcore.model.checks import MOST_K
from walkcore.model.instance import Instance
from walkcore.model.scenario import CategoryAt, Scenario

HUNDREDTHS = 100  # money is counted in whole numbers, so that a sum fits its budget exactly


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
    if faults := list(_site_conflicts(instance, scenario, allowed)):
        raise ScenarioError(" ".join(faults))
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

    cost = prices(instance, scenario)
    if scenario.own:
        fund = int((cost * by_hand).sum())
    else:
        fund = _fund(scenario) - int((cost * pinned).sum())
    if fund < 0:
        raise ScenarioError(_over_shared(scenario, int((cost * pinned).sum())))
    allowed &= cost <= fund
    cheapest = np.where(allowed, cost, fund + 1).min(axis=1, initial=fund + 1)
    budget = np.minimum(fund // cheapest, allowed @ capacity)
    return Allowance(pinned, capacity, allowed, budget, cost, fund)


def prices(instance: Instance, scenario: Scenario) -> Ints:
    """(A, M) what each placement takes of a shared budget: hundredths of money, or else 1."""
    sites = instance.sites
    if scenario.money is None:
        return np.ones((len(scenario.categories), len(sites)), dtype=np.int64)
    extra = sites.cost.copy()
    for site, cost in scenario.site_costs.items():
        if (row := sites.row(site)) is not None:
            extra[row] = cost
    own = np.array([scenario.costs[name] for name in scenario.categories])
    return np.asarray(np.rint((own[:, None] + extra) * HUNDREDTHS), dtype=np.int64)


def counts_of(instance: Instance, scenario: Scenario, placed: Sequence[CategoryAt]) -> Ints:
    counts = np.zeros((len(scenario.categories), len(instance.sites)), dtype=np.int64)
    for name, site in placed:
        counts[scenario.categories.index(name), instance.sites.row(site)] += 1
    return counts


def amount(money: float) -> str:
    return f"{money:,.2f}".removesuffix(".00")


def _fund(scenario: Scenario) -> int:
    if scenario.money is not None:
        return round(scenario.money * HUNDREDTHS)
    return MOST_K if scenario.total is None else scenario.total


def _site_conflicts(instance: Instance, scenario: Scenario, allowed: Bools) -> Iterator[str]:
    sites, placed = instance.sites, (*scenario.pins, *scenario.own)
    for site, count in Counter(site for _, site in placed).items():
        row = sites.row(site)
        if site in scenario.excluded:
            yield f"{sites.label[row]} is ruled out, but an amenity is placed on it. Undo one."
        elif count > sites.capacity[row]:
            yield f"{sites.label[row]} has room for {sites.capacity[row]}, not for {count}."
    for name, site in dict.fromkeys(placed):
        row = sites.row(site)
        too_small = sites.area_m2[row] < scenario.least_lot(name)
        if too_small and not allowed[scenario.categories.index(name), row]:
            yield (
                f"{sites.label[row]} has {sites.area_m2[row]:,.0f} m², but "
                f"{category(name).plural} need {scenario.least_lot(name):,.0f} m². "
                "Undo that placement, or lower the least lot size."
            )


def _over_k(scenario: Scenario, pins: Ints) -> str:
    conflicts = [
        (
            f"1 {category(name).singular} is"
            if count == 1
            else f"{count} {category(name).plural} are"
        )
        + f" pinned, but the budget allows {scenario.budget(name)}."
        for name, count in zip(scenario.categories, pins.tolist(), strict=True)
        if count > scenario.budget(name)
    ]
    return f"{' '.join(conflicts)} Raise the budget, or undo a pin."


def _over_shared(scenario: Scenario, spent: int) -> str:
    if scenario.money is None:
        conflict = f"The pins number {spent}, but the budget allows {_fund(scenario)} in all"
    else:
        cost = amount(spent / HUNDREDTHS)
        conflict = f"The pins cost {cost}, but the budget is {amount(scenario.money)}"
    return f"{conflict}. Raise the budget, or undo a pin."
