"""Prices in whole units, so that whether a plan fits its budget is never a matter of rounding."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.model.instance import Instance
from walkcore.model.scenario import CategoryAt, Scenario

CENTS = 2  # the unit is a hundredth unless a price has more decimals
MOST_UNITS = 10**14  # in a budget, so that every solver's sums are exact
_BEYOND_ANY_BUDGET = 10 * MOST_UNITS
_WRITTEN_DIGITS = 15  # an amount with more is the result of arithmetic, as in 0.1 + 0.2 or 1 / 3
_TRUSTED_DIGITS = 12  # of such an amount


@dataclass(frozen=True, eq=False)
class Prices:
    """What each placement takes of a budget that all categories share."""

    units: Ints  # (A, M)
    fund: int  # the budget of money, in the same units
    in_whole_cents: bool  # so are the budget and every price


def prices(instance: Instance, scenario: Scenario) -> Prices:
    """Without a budget of money, everything costs 1.

    A digit beyond the 14th of the budget rounds a price up, so a plan never costs more than that.
    """
    if scenario.money is None:
        return Prices(np.ones((len(scenario.categories), len(instance.sites)), np.int64), 0, True)
    extras, at_site = np.unique(_site_costs(instance, scenario), return_inverse=True)
    own = [_exact(scenario.costs[name], ROUND_FLOOR) for name in scenario.categories]
    extra = [_exact(cost, ROUND_FLOOR) for cost in extras.tolist()]
    money = _exact(scenario.money, ROUND_CEILING)

    by_hand = math.fsum(costs_of(instance, scenario, scenario.own))  # it sets the budget instead
    room = math.floor(math.log10(MOST_UNITS / max(scenario.money, by_hand, 0.01)))
    needed = max(map(_decimals, (*own, *extra)))
    decimals = max(CENTS, min(needed, room))

    def in_units(amounts: list[Decimal]) -> Ints:
        whole = (min(math.ceil(one.scaleb(decimals)), _BEYOND_ANY_BUDGET) for one in amounts)
        return np.fromiter(whole, np.int64)

    return Prices(
        units=in_units(own)[:, None] + in_units(extra)[at_site],
        fund=math.floor(money.scaleb(decimals)),
        in_whole_cents=max(needed, _decimals(money)) <= CENTS,
    )


def costs_of(instance: Instance, scenario: Scenario, placed: Iterable[CategoryAt]) -> list[float]:
    """What each of these placements costs, under a budget of money."""
    sites = instance.sites
    parts = (
        (scenario.costs[name], scenario.site_costs.get(site, float(sites.cost[sites.row(site)])))
        for name, site in placed
    )
    return [float(_as_written(own) + _as_written(extra)) for own, extra in parts]


def amount(money: float) -> str:
    """With two decimals or none, or with up to six if it has more."""
    exact = round(Decimal(f"{money:.{_WRITTEN_DIGITS}g}"), 6)
    decimals = _decimals(exact)
    return f"{exact:,.{max(decimals, CENTS) if decimals else 0}f}"


def _site_costs(instance: Instance, scenario: Scenario) -> Floats:
    costs = instance.sites.cost.copy()
    for site, cost in scenario.site_costs.items():
        if (row := instance.sites.row(site)) is not None:
            costs[row] = cost
    return costs


def _as_written(money: float) -> Decimal:
    return Decimal(repr(float(money)))


def _exact(money: float, rounding: str) -> Decimal:
    """Without the noise of floating-point arithmetic, so that three thirds fit in one."""
    written = _as_written(money).normalize()
    if len(written.as_tuple().digits) <= _WRITTEN_DIGITS:
        return written
    if _decimals(nearest := Context(_WRITTEN_DIGITS).create_decimal(written)) <= CENTS:
        return nearest
    return Context(_TRUSTED_DIGITS, rounding).create_decimal(written)


def _decimals(money: Decimal) -> int:
    return max(-int(money.normalize().as_tuple().exponent), 0)
