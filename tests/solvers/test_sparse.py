"""Places where most homes are far from everything, so that amenities pay only together."""

import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.solvers.cases import check_proof, installed
from tests.toy import AREA, toy
from walkcore.model.evaluate import broken_rules, score
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers.cuts import relaxation_bound, solve_with_cuts
from walkcore.solvers.cuts.relaxation import SCALE
from walkcore.solvers.cuts.separation import Separator
from walkcore.solvers.greedy import greedy
from walkcore.solvers.monitor import Limits, Monitor
from walkcore.solvers.moves import open_hub, restore, swap
from walkcore.solvers.score_state import empty_state
from walkcore.solvers.search import is_sparse, search, with_homes_merged

NAMES = ("grocery", "restaurant", "school")


def between(homes, places):
    return np.abs(homes[:, None] - places).sum(axis=2)


@functools.cache
def countryside(seed):
    """A small problem, and the score of each of its plans."""
    rng = np.random.default_rng(seed)
    homes, sites = rng.uniform(0, 3000, (12, 2)), rng.uniform(0, 3000, (4, 2))
    existing = {
        name: between(homes, rng.uniform(-2000, 5000, (rng.integers(0, most), 2)))
        for name, most in zip(NAMES, (2, 5, 3), strict=True)
    }
    instance = toy(
        between(homes, sites), existing, rules="planner",
        people=rng.integers(1, 50, 12), capacity=rng.integers(1, 4, 4),
    )  # fmt: skip
    budget = {"total": 3} if seed % 4 == 0 else {"k": dict(zip(NAMES, (1, 3, 1), strict=True))}
    choice = "single" if seed % 3 == 0 else "multi"
    problem = make_problem(instance, Scenario(AREA, choice=choice, **budget))
    placements = list(itertools.product(range(3), range(4)))
    plans = (
        plan
        for size in range(4 if "total" in budget else 6)
        for plan in itertools.combinations_with_replacement(placements, size)
        if (np.bincount([a for a, _ in plan] or [0], minlength=3) <= problem.budget).all()
    )
    return problem, {
        plan: score(problem, plan) for plan in plans if not broken_rules(problem, plan)
    }


def scores_allowed(problem, y, lower, plans):
    separator, upper = Separator(problem), problem.most_on_site.ravel().astype(float)
    cuts = separator.cuts(y, lower, upper, separator.shortest(upper))
    return (cuts.limit.sum() - plans @ cuts.matrix.sum(axis=0)[: len(y)]) / SCALE


@pytest.mark.parametrize("seed", range(12))
def test_no_cut_understates_any_plan(seed):
    problem, scores = countryside(seed)
    plans = np.array([problem.counts(plan).ravel() for plan in scores], dtype=float)
    true, rng = np.array(list(scores.values())), np.random.default_rng(seed)
    for _ in range(40):
        some = plans[rng.integers(len(plans), size=3)]
        lower = some[0] * (rng.random(plans.shape[1]) < 0.2)
        y = np.maximum(rng.dirichlet([0.5] * 3) @ some * rng.choice([1, 0.1]), lower)
        within = (plans >= lower).all(axis=1)
        assert (scores_allowed(problem, y, lower, plans) >= true - 1e-9)[within].all()


def test_a_cut_is_exact_at_a_whole_plan_that_leaves_a_home_at_the_knee():
    """A chord across the knee would allow 28.5 points."""
    instance = toy([[1800, 100]], rules="planner", capacity=[3, 3])
    problem = make_problem(instance, Scenario(AREA, choice="single", k=1))
    y = np.array([1.0, 0] * 3)
    assert scores_allowed(problem, y, 0 * y, y) == pytest.approx(10)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_milp_agrees_with_brute_force(solver):
    for seed in range(12):
        problem, scores = countryside(seed)
        check_proof(solve_with_cuts, installed(solver), problem, max(scores.values()), gap=0)


@pytest.mark.parametrize("seed", range(12))
def test_search_finds_the_optimum_and_the_quick_bound_holds(seed):
    problem, scores = countryside(seed)
    best = max(scores.values())
    assert scores[search(problem)] == pytest.approx(best)
    relaxation_bound(monitor := Monitor(problem, Limits()))
    assert best - 1e-9 <= monitor.bound < 100


def two_villages(**asked):
    """One amenity gains more in the smaller, which has a school. A hub gains more in the other."""
    walks = [[900] * 3 + [np.inf] * 3, [np.inf] * 3 + [900] * 3]
    instance = toy(walks, {"school": [[600], [np.inf]]}, rules="planner", people=[2, 3])
    return make_problem(instance, Scenario(AREA, choice="single", **asked))


@pytest.mark.parametrize("budget", [{"k": 1}, {"total": 3}])
def test_opening_a_hub_keeps_to_the_budget_and_moves_what_greedy_cannot(budget):
    problem = two_villages(**budget)
    state, start, found = empty_state(problem), greedy(problem), set()
    assert (0, 0) in start
    random = np.ones(1, np.int64)
    for _ in range(30):
        restore(state, problem.counts(start))
        open_hub(state, random)
        assert min(state.left.min(), state.fund[0], state.free.min()) >= 0
        found.add(tuple(np.flatnonzero(state.placed.sum(axis=0))))
    assert (3, 4, 5) in found


def test_a_swap_gives_the_better_lot_to_the_category_that_counts_more():
    problem = make_problem(
        toy([[100, 1500]], rules="planner"), Scenario(AREA, k={"grocery": 1, "school": 1})
    )
    state, random = empty_state(problem), np.ones(1, np.int64)
    restore(state, problem.counts(((0, 1), (2, 0))))
    assert any(swap(state, random) for _ in range(50))
    assert (state.placed == problem.counts(((0, 0), (2, 1)))).all()


def test_merged_homes_have_their_people_and_their_mean_walks():
    walks = [[100, 2000], [140, np.inf], [np.inf, 50], [np.inf, np.inf]]
    schools = {"school": [[400], [800], [np.inf], [0]]}
    instance = toy(walks, schools, rules="planner", people=[3, 1, 2, 2])
    merged = with_homes_merged(make_problem(instance, Scenario(AREA)), 100.0)
    assert merged.home_weight.tolist() == [0.5, 0.25]
    assert merged.existing[2, :, 0].tolist() == [500, 2400]
    assert merged.walks.place.tolist() == [0, 1, 1]
    assert merged.walks.metres.tolist() == [110, 2100, 50]


def test_a_gain_too_small_for_merged_homes_is_still_taken():
    problem = make_problem(toy([[2399.9]], rules="planner"), Scenario(AREA, k={"grocery": 1}))
    assert search(problem) == ((0, 0),)


def test_a_place_is_sparse_when_over_a_quarter_of_its_people_are_far_from_everything():
    def place(people):
        existing = {name: [[500], [2000]] for name in NAMES}
        instance = toy([[0], [0]], existing, rules="planner", people=people)
        return make_problem(instance, Scenario(AREA, choice="single"))

    assert is_sparse(place([2, 1]))
    assert not is_sparse(place([4, 1]))
    assert not is_sparse(replace(place([2, 1]), place_all=True))
