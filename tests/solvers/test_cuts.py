import functools
import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.orlib import as_problem, p_median, total_distance
from tests.solvers.cases import some_best_known
from tests.toy import AREA, Plain, named, random_case, toy
from walkcore.model.evaluate import broken_rules, score
from walkcore.model.problem import make_problem, plan_from
from walkcore.model.scenario import Scenario
from walkcore.solvers import solve
from walkcore.solvers.cuts import solve_with_cuts, tree, upper_bound
from walkcore.solvers.cuts.relaxation import SCALE
from walkcore.solvers.cuts.separation import Separator
from walkcore.solvers.greedy import greedy
from walkcore.solvers.method import Method
from walkcore.solvers.monitor import Limits, Monitor


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    if request.param == "gurobi":
        pytest.importorskip("gurobipy")
    return request.param


def proven(problem, solver, gap=0.0, start=None):
    """The finished monitor. Its bound is the lowest that it was ever told."""
    monitor = Monitor(problem, Limits(120, gap))
    if start is not None:
        monitor.offer(start)
    solve_with_cuts(monitor, solver)
    assert monitor.is_finished
    return monitor


def feasible_counts(problem):
    for counts in itertools.product(*(range(most + 1) for most in problem.most_on_site.flat)):
        counts = np.reshape(counts, problem.allowed.shape)
        if not broken_rules(problem, plan_from(counts)):
            yield counts


@pytest.mark.parametrize("seed", range(60))
def test_no_cut_removes_a_feasible_plan(seed):
    problem = make_problem(*random_case(seed, most_sites=2))
    separator, rng = Separator(problem), np.random.default_rng(seed)
    plans, upper = list(feasible_counts(problem)), problem.most_on_site.ravel().astype(float)
    shortest = separator.shortest(upper)
    for _ in range(6):
        lower = (plans[rng.integers(len(plans))].ravel() * (rng.random(len(upper)) < 0.4)) * 1.0
        y = lower + (upper - lower) * rng.random(len(upper)) ** 3
        cuts = separator.cuts(y, lower, upper, shortest)
        for counts in plans:
            if (counts.ravel() >= lower).all():
                allowed = -cuts.excess(np.r_[counts.ravel(), np.zeros(len(cuts))]).sum() / SCALE
                assert allowed >= score(problem, plan_from(counts)) - 1e-9


def test_random_cases_agree_with_brute_force(solver):
    for seed in range(75):
        instance, scenario = random_case(seed, most_sites=4)
        problem, best = make_problem(instance, scenario), Plain(instance, scenario).optimum()
        if problem.most_on_site.any():
            monitor = proven(problem, solver, start=greedy(problem) if seed % 2 else None)
            assert monitor.score == pytest.approx(best, abs=1e-6), seed
            assert upper_bound(problem) >= best - 1e-9


def scattered(seed, rules):
    """Distances with no geometry behind them, so that the relaxation is weak and trees are deep."""
    rng = np.random.default_rng(seed)
    metres = rng.integers(0, 3600, (25, 7))
    instance = toy(metres, {"restaurant": metres[:, :1] + 300}, rules=rules, capacity=[1] * 6 + [2])
    return instance, Scenario(AREA, rules=rules, k={"grocery": 2, "restaurant": 2, "school": 1})


@functools.cache
def with_a_start_and_the_optimum(seed, rules):
    instance, scenario = scattered(seed, rules)
    problem, plain = make_problem(instance, scenario), Plain(instance, scenario)
    choices = [itertools.combinations_with_replacement(range(7), k) for k in (2, 2, 1)]
    plans = [
        plan
        for sites in itertools.product(*choices)
        if not broken_rules(problem, plan := tuple((a, j) for a in range(3) for j in sites[a]))
    ]
    return problem, plans[0], max(plain.score(named(problem, plan)) for plan in plans)


@pytest.mark.parametrize("rules", ["planner", "paper"])
@pytest.mark.parametrize("depth_first", [False, True])
def test_branching_alone_finds_the_optimum_and_never_understates_it(
    monkeypatch, rules, depth_first
):
    monkeypatch.setattr(tree, "polish", lambda state, counts, seed: start)
    monkeypatch.setattr(tree, "MOST_OPEN_ENTRIES", -1 if depth_first else 10**9)
    for seed in range(2):
        problem, start, best = with_a_start_and_the_optimum(seed, rules)
        assert proven(problem, "highs").score == pytest.approx(best, abs=1e-6)
        assert proven(problem, "highs", gap=0.03).bound >= best


def test_scarce_lots_let_a_far_category_go_without(solver):
    """Under paper rules an unfilled rank counts 2,400 m, less than a real walk of 4 km."""
    instance = toy([[4000, 3000], [100, 3500]], {"grocery": [[50], [50]]}, people=[9, 1])
    scenario = Scenario(AREA, rules="paper", k=2)
    monitor = proven(make_problem(instance, scenario), solver)
    assert monitor.score == pytest.approx(Plain(instance, scenario).optimum())
    assert monitor.plan == ((0, 0), (0, 1))


def test_results_lie_within_the_best_known(real_data, paper_instances):
    for row in some_best_known(real_data):
        scenario = Scenario(AREA, rules="paper", choice=row.choice, k=row.k)
        monitor = proven(make_problem(paper_instances[row.area], scenario), "highs", gap=1e-4)
        assert monitor.bound >= row.score - 1e-3, row
        assert monitor.score <= row.bound + 1e-3, row


def test_results_agree_with_the_authors_code(real_data, paper_instances):
    for row in pd.read_csv(real_data / "reference" / "authors-code.csv").itertuples():
        instance = paper_instances[row.area]
        kinds = instance.amenities.category
        as_they_did = np.where(kinds == "convenience", "grocery", kinds)
        instance = replace(instance, amenities=replace(instance.amenities, category=as_they_did))
        problem = make_problem(instance, Scenario(AREA, rules="paper", choice=row.choice, k=row.k))
        found = score(problem, solve(problem, Method("milp", gap=1e-6, warm_start=False)).plan)
        assert found >= row.score - 0.01, row
        assert not row.proven or found <= row.score + 0.01, row


def test_gurobi_agrees_with_highs_on_a_real_area(paper_instances):
    pytest.importorskip("gurobipy")
    problem = make_problem(paper_instances[6], Scenario(AREA, rules="paper", k=5))
    assert proven(problem, "gurobi").score == pytest.approx(proven(problem, "highs").score)


@pytest.mark.parametrize("number", [1, 2, 5, 7, 10])
def test_p_median_instances_give_their_published_optima(real_data, solver, number):
    distances, p, published = p_median(real_data / "orlib", number)
    assert (
        total_distance(proven(as_problem(distances, p), solver).score, len(distances)) == published
    )
