import numpy as np
import pytest

from tests.solvers.cases import some_best_known
from tests.toy import AREA, Plain, random_case, toy
from walkcore.model.evaluate import broken_rules, score
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers.greedy import greedy
from walkcore.solvers.search import search


@pytest.mark.parametrize("seed", range(60))
def test_search_is_feasible_and_lies_between_greedy_and_the_optimum(seed):
    instance, scenario = random_case(seed, most_sites=4)
    problem = make_problem(instance, scenario)
    plan = search(problem)
    assert not broken_rules(problem, plan)
    best = Plain(instance, scenario).optimum()
    assert score(problem, greedy(problem)) - 1e-8 <= score(problem, plan) <= best + 1e-8
    if instance.rules == "planner":
        for n in range(len(plan)):
            assert score(problem, plan[:n] + plan[n + 1 :]) < score(problem, plan)


def test_search_escapes_the_middle_that_greedy_starts_in():
    instance = toy([[900, 0, 2000], [900, 2000, 300], [0, 500, 500]], rules="planner")
    problem = make_problem(instance, Scenario(AREA, categories=["grocery"], k=2))
    assert (0, 0) in greedy(problem)
    assert search(problem) == ((0, 1), (0, 2))


@pytest.mark.parametrize(
    ("grocery_m", "recorded"),
    [
        (np.inf, [9, 16, 33, 54, 2, 13, 21, 46, 1, 23, 25, 47]),
        (600, [9, 30, 40, 47, 2, 13, 21, 46, 16, 33, 54, 57]),
    ],
    ids=["sparse", "served"],
)
def test_a_short_search_gives_the_same_plan_on_every_machine(grocery_m, recorded):
    homes, sites = np.ogrid[:150, :60]
    metres = (
        abs(homes * 37 % 151 - sites * 53 % 149) * 11 + abs(homes * 91 % 157 - sites * 29 % 139) * 9
    )
    instance = toy(metres, {"grocery": np.full((150, 1), grocery_m)}, rules="planner")
    problem = make_problem(instance, Scenario(AREA, k=4))
    assert search(problem, work=400_000) != search(problem, work=400_000, seed=1)
    assert [j for _, j in search(problem, work=400_000)] == recorded


def test_search_is_within_three_hundredths_of_a_percent_of_the_best_known(
    real_data, paper_instances
):
    errors = []
    for row in some_best_known(real_data):
        scenario = Scenario(AREA, rules="paper", choice=row.choice, k=row.k)
        problem = make_problem(paper_instances[row.area], scenario)
        found = score(problem, search(problem))
        assert found <= row.bound + 1e-3, row
        errors.append(max(0, 1 - found / row.score))
    assert np.mean(errors) <= 0.0003
