"""Every solver against brute force, with pins, exclusions, closures, budgets and lot sizes."""

import functools
import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.solvers.cases import installed
from tests.toy import AREA, Plain, random_case, toy
from walkcore.errors import ScenarioError
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.service.answers import answer
from walkcore.service.request import Request
from walkcore.solvers.exact import run_exact
from walkcore.solvers.method import METHODS, Method
from walkcore.solvers.monitor import Limits, Monitor

NAMES = ("grocery", "restaurant", "school")
EXACT = [(method, solver) for method, kind in METHODS.items() for solver in kind.solvers]


class ByHand:
    """The what-ifs as the manual words them, sharing no code with the model."""

    def __init__(self, instance, scenario):
        self.sites, self.scenario = instance.sites, scenario
        kinds = np.where(
            np.isin(instance.amenities.id, scenario.closed), "", instance.amenities.category
        )
        instance = replace(instance, amenities=replace(instance.amenities, category=kinds))
        self.plain = Plain(instance, scenario)
        self.pins = [(name, int(site[4:])) for name, site in scenario.pins]
        self.fits = functools.cache(self.fits)

    def fits(self, name, j):
        least = self.scenario.least_lot_m2.get(
            name, {"grocery": 1000, "school": 2000}.get(name, 200)
        )
        small = self.scenario.rules == "planner" and self.sites.area_m2[j] < least
        return not small and f"site{j}" not in self.scenario.excluded

    def allows(self, plan):
        scenario, used = self.scenario, Counter(j for _, j in plan)
        if Counter(self.pins) - Counter(plan) or not all(self.fits(*move) for move in plan):
            return False
        if any(count > self.sites.capacity[j] for j, count in used.items()):
            return False
        if scenario.money is not None:
            costs = (scenario.costs[n] + scenario.site_costs.get(f"site{j}", 0) for n, j in plan)
            return sum(costs) <= scenario.money
        if scenario.is_shared:
            return scenario.total is None or len(plan) <= scenario.total
        return all(count <= scenario.budget(n) for n, count in Counter(n for n, _ in plan).items())

    def plans(self):
        moves = list(itertools.product(NAMES, range(len(self.sites))))
        level = {tuple(sorted(self.pins))} if self.allows(self.pins) else set()
        while level:
            grown = {tuple(sorted((*plan, move))) for plan in level for move in moves}
            grown = set(filter(self.allows, grown))
            if not grown or self.scenario.rules == "planner":  # paper rules place all that fits
                yield from level
            level = grown


@functools.cache
def case(seed):
    instance, scenario = random_case(seed, most_homes=6, most_sites=4)
    rng, sites = np.random.default_rng(seed), list(instance.sites.id)
    changes = {
        "excluded": [site for site in sites if rng.random() < 0.15],
        "closed": [old for old in instance.amenities.id if rng.random() < 0.3],
        "pins": [(rng.choice(NAMES).item(), rng.choice(sites).item()) for _ in range(seed % 3)],
    }
    if scenario.rules == "planner":
        changes["least_lot_m2"] = {
            "school": rng.choice([0, 1000]),
            "restaurant": rng.choice([0, 600]),
        }
        changes |= rng.choice(
            [
                {},
                {"total": rng.integers(1, 4)},
                {
                    "money": rng.integers(8, 20) / 2,
                    "costs": dict(zip(NAMES, rng.integers(4, 9, 3) / 2, strict=True)),
                    "site_costs": {site: rng.integers(0, 3) for site in sites},
                },
            ],
            p=[0.2, 0.3, 0.5],
        )
    scenario = replace(scenario, **changes)
    by_hand = ByHand(instance, scenario)
    return instance, scenario, by_hand, max(map(by_hand.plain.score, by_hand.plans()), default=None)


def rows(result):
    return [(p.category, int(p.site[4:])) for p in result.placements]


@pytest.mark.parametrize("method", ["greedy", "search", "milp"])
def test_results_keep_every_what_if_and_impossible_ones_are_refused(method):
    refused = 0
    for seed in range(100):
        instance, scenario, by_hand, best = case(seed)
        if best is None:
            refused += 1
            with pytest.raises(ScenarioError, match=r"pin|room for|ruled out|need"):
                answer(Request(instance, scenario, Method(method)), cache=False)
            continue
        result = answer(Request(instance, scenario, Method(method, gap=0)), cache=False)
        assert by_hand.allows(rows(result)), seed
        assert result.baseline == pytest.approx(by_hand.plain.score([])), seed
        assert result.score == pytest.approx(by_hand.plain.score(rows(result))), seed
        assert sum(p.pinned for p in result.placements) == len(scenario.pins)
        assert result.score <= best + 1e-6
        assert method != "milp" or result.score == pytest.approx(best, abs=1e-5), seed
    assert 10 < refused < 50


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_each_solver_proves_the_optimum_from_cold(method, solver):
    kinds = set()
    for seed in range(60):
        instance, scenario, _, best = case(seed)
        if best is not None and (problem := Request(instance, scenario).problem).most_on_site.any():
            monitor = Monitor(problem, Limits())
            run_exact(monitor, method, installed(solver))
            assert best - 1e-6 <= monitor.bound <= monitor.good_enough + 1e-9, seed
            assert monitor.score <= best + 1e-6, seed
            kinds |= scenario.to_dict().keys()
    assert kinds >= {"pins", "excluded", "closed", "total", "money", "least_lot_m2"}


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_a_plan_a_hundredth_over_a_large_budget_is_never_returned(method, solver):
    instance = toy([[100, 200]], rules="planner")
    costs = {"grocery": 6e8, "restaurant": 4e8 + 0.01, "school": 9e8}
    problem = make_problem(instance, Scenario(AREA, money=1e9, costs=costs))
    monitor = Monitor(problem, Limits(10))
    monitor.offer(())
    run_exact(monitor, method, installed(solver))
    assert len(monitor.plan) <= 1
    assert monitor.bound >= Plain(instance, Scenario(AREA)).score([("grocery", 0)]) - 1e-6


@functools.cache
def every_score(seed):
    """A case under planner rules, with the score of each plan of any size."""
    instance, scenario = random_case(seed, most_sites=3)
    if scenario.rules == "paper":
        return None
    by_hand = ByHand(instance, replace(scenario, target=0))
    return instance, scenario, {plan: by_hand.plain.score(plan) for plan in by_hand.plans()}


@pytest.mark.parametrize("method", ["search", "milp"])
def test_goal_seeking_finds_the_fewest_or_says_that_none_can(method):
    goals = Counter()
    for instance, scenario, scores in filter(None, map(every_score, range(60))):
        low, high = scores[()], max(scores.values())
        for target in (low + share * (high - low) + 0.01 for share in (-0.5, 0.5, 0.9, 1)):
            asked = replace(scenario, target=float(np.clip(target, 0, 100)))
            result = answer(Request(instance, asked, Method(method, gap=0)), cache=False)
            fewest = min((len(p) for p in scores if scores[p] >= asked.target), default=None)
            goals[result.goal] += 1
            if result.goal in ("fewest", "impossible"):
                assert fewest == (len(result.placements) if result.goal == "fewest" else None)
            assert (result.score >= asked.target) == (result.goal in ("fewest", "reached"))
    assert goals["fewest"] > 10 < goals["impossible"]
    assert method == "search" or goals.keys() == {"fewest", "impossible"}


def test_a_shared_budget_is_listed_in_the_order_to_build():
    instance = toy([[0, 0, 0]], rules="planner")
    costs = {"grocery": 10, "restaurant": 2.5, "school": 1}
    scenario = Scenario(AREA, choice="single", money=13.5, costs=costs)
    result = answer(Request(instance, scenario, Method()), cache=False)
    assert [(p.category, p.cost) for p in result.placements] == [
        ("restaurant", 2.5),
        ("school", 1),
        ("grocery", 10),
    ]
    left = np.array([4, 3, 0]) / 7 * 2400
    expected = np.interp(left, [0, 400, 1800], [100, 95, 10])
    assert [p.score_after for p in result.placements] == pytest.approx(expected)


def test_a_plan_by_hand_sets_the_optimisers_budget():
    instance = toy([[100, 900, 2000]], rules="planner")
    result = answer(Request(instance, Scenario(AREA, k=3, own=[("grocery", "site1")])), cache=False)
    plain = Plain(instance, Scenario(AREA))
    assert rows(result) == [("grocery", 0)]
    assert result.own_score == pytest.approx(plain.score([("grocery", 1)]))


@pytest.mark.parametrize(
    ("asked", "conflict"),
    [
        ({"k": 0}, "1 school is pinned, but the budget allows 0"),
        ({"total": 0}, "The pins number 1, but the budget allows 0"),
        (
            {"money": 2, "costs": dict.fromkeys(NAMES, 2.5)},
            "The pins cost 2.50, but the budget is 2",
        ),
        ({"own": [("grocery", "site0")]}, "site0 has room for 1, not for 2"),
        ({"excluded": ["site0"]}, "site0 cannot both be ruled out"),
        ({"least_lot_m2": {"school": 4000}}, "site0 has 3,000 m², but schools need 4,000"),
        ({"closed": ["nowhere"]}, "no place 'nowhere'"),
    ],
)
def test_impossible_requests_name_the_conflict(asked, conflict):
    instance = toy([[100]], rules="planner", area_m2=[3000])
    with pytest.raises(ScenarioError, match=conflict):
        Request(instance, Scenario(AREA, pins=[("school", "site0")], **asked)).check()
