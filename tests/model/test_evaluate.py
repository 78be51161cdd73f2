import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.toy import AREA, Plain, named, random_case, toy
from walkcore.model.evaluate import broken_rules, score, weighted_distances
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.model.score import walk_score

GROCERY, RESTAURANT, SCHOOL = range(3)


def problem_of(instance, **choices):
    return make_problem(instance, Scenario(AREA, rules=instance.rules, **choices))


def test_the_curve_passes_through_the_papers_points():
    metres = np.array([0, 200, 400, 1100, 1800, 2100, 2400, 9000])
    assert walk_score(metres).tolist() == [100, 97.5, 95, 52.5, 10, 5, 0, 0]


def test_appendix_b_gives_table_4_and_is_not_submodular():
    existing = {"grocery": [[2000]], "restaurant": [[2000] * 6], "school": [[2000]]}
    rounded = {
        "grocery": [0.43],
        "restaurant": [0.11, 0.06, 0.04, 0.04, *[0.03] * 6],
        "school": [0.14],
    }
    problem = problem_of(toy([[1800] * 6 + [1]], existing), k=7, rank_weights=rounded)
    s, t = (tuple((RESTAURANT, j) for j in range(count)) for count in (4, 6))
    e = ((RESTAURANT, 6),)
    plans = [s, t, s + e, t + e]
    metres = [weighted_distances(problem, plan)[0] for plan in plans]
    assert metres == pytest.approx([1950, 1938, 1746.11, 1734.11])
    scores = [score(problem, plan) for plan in plans]
    assert scores == pytest.approx([7.5, 7.7, 13.27, 14.00], abs=0.005)
    assert scores[2] - scores[0] < scores[3] - scores[1]


@pytest.mark.parametrize("rules", ["paper", "planner"])
def test_single_choice_is_not_submodular_either(rules):
    problem = problem_of(toy([[0, 0]], rules=rules), choice="single")
    school, grocery = ((SCHOOL, 0),), ((GROCERY, 1),)
    assert score(problem, ()) == 0
    assert score(problem, school) == pytest.approx(5.7, abs=0.05)
    assert score(problem, school + grocery) - score(problem, grocery) == pytest.approx(
        20.8, abs=0.05
    )


def test_a_far_restaurant_lowers_the_score_only_under_paper_rules():
    existing = {"grocery": [[100]], "school": [[100]]}
    paper, planner = (problem_of(toy([[3000]], existing, rules=r)) for r in ("paper", "planner"))
    assert score(paper, ((RESTAURANT, 0),)) < score(paper, ())
    assert score(planner, ((RESTAURANT, 0),)) == score(planner, ())


def test_homes_count_by_their_weight():
    instance = toy([[0], [1100]], rules="planner", people=[1, 3])
    problem = problem_of(instance, categories=["grocery"])
    assert score(problem, ((0, 0),)) == pytest.approx((100 + 3 * 52.5) / 4)


def test_any_category_can_count():
    problem = problem_of(
        toy([[0]], {"clinic": [[400]], "coffee": [[0, 800]]}), categories=["clinic", "coffee"]
    )
    assert weighted_distances(problem, ())[0] == pytest.approx((400 + 0.75 * 800) / 3)


@settings(max_examples=300)
@given(
    st.integers(0, 10**6), st.lists(st.tuples(st.integers(0, 2), st.integers(0, 99)), max_size=14)
)
def test_the_evaluator_agrees_with_a_plain_one(seed, picks):
    instance, scenario = random_case(seed)
    problem = make_problem(instance, scenario)
    plan = tuple((a, j % len(problem.capacity)) for a, j in picks)
    assert score(problem, plan) == pytest.approx(
        Plain(instance, scenario).score(named(problem, plan)), abs=1e-9
    )


def test_infeasible_plans_are_told_apart():
    planner = problem_of(toy([[1, 2]], rules="planner", area_m2=[500, 5000]), k=1)
    assert broken_rules(planner, ((RESTAURANT, 0), (SCHOOL, 1))) == []
    assert broken_rules(planner, ((RESTAURANT, 0), (RESTAURANT, 1))) == ["it exceeds a budget"]
    assert "capacity" in broken_rules(planner, ((GROCERY, 1), (SCHOOL, 1)))[0]
    assert "cannot take" in broken_rules(planner, ((GROCERY, 0),))[0]
    assert broken_rules(problem_of(toy([[1, 2]]), k=1), ((GROCERY, 0),)) == [
        "it leaves budget unplaced"
    ]
