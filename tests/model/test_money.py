from dataclasses import replace

import numpy as np
import pytest

from tests.toy import AREA, toy
from walkcore import Scenario
from walkcore.model.budget import amount
from walkcore.service.answers import answer
from walkcore.service.request import Request
from walkcore.solvers.method import Method

# Each of twelve homes has a site to itself, so every amenity that can be bought helps.
APART = toy(np.where(np.eye(12), 100, np.inf), rules="planner")


def spending(money, price, instance=APART, method="search", **asked):
    scenario = Scenario(AREA, categories=["bank"], money=money, costs={"bank": price}, **asked)
    return Request(instance, scenario, Method(method))


@pytest.mark.parametrize("method", ["greedy", "milp"])
@pytest.mark.parametrize(
    ("money", "price", "count"),
    [
        (0.1, 0.014, 7),
        (0.098, 0.014, 7),
        (0.0979999, 0.014, 6),
        (0.048, 0.016, 3),
        (0.3, 0.1, 3),
        (0.029, 0.01, 2),
        (1, 1 / 3, 3),
        (2, 2 / 3, 3),
        (0.7 * 3, 0.7, 3),
        (0.9, 0.1 + 0.2, 3),
        (1e12, 333_333_333_333.34, 2),
        (0.05, 1e12, 0),
        (0, 0.011, 0),
    ],
)
def test_a_budget_buys_all_that_fits_and_no_more(method, money, price, count):
    result = answer(spending(money, price, method=method), cache=False)
    assert [placement.cost for placement in result.placements] == [price] * count


def test_a_sites_own_cost_counts_in_full_and_sets_the_stored_result_apart():
    dear = replace(APART, sites=replace(APART.sites, cost=np.full(12, 0.004)))
    request, plain = spending(0.1, 0.01, dear), spending(0.1, 0.01)
    assert [p.cost for p in answer(request, cache=False).placements] == [0.014] * 7
    # A cache may hold a plan of ten under the scenario's own key, which is right only for `plain`.
    assert request.scenario_key != request.scenario.key == plain.scenario_key


@pytest.mark.parametrize(
    ("money", "text"),
    [(1200, "1,200"), (2.5, "2.50"), (0.014, "0.014"), (0.1 + 0.2, "0.30"), (0, "0")],
)
def test_an_amount_shows_the_decimals_that_it_has(money, text):
    assert amount(money) == text
