import pickle
from dataclasses import replace

import numpy as np
import pytest

from walkcore import Scenario, ScenarioError


def test_single_choice_gives_a_categorys_whole_weight_to_the_nearest():
    scenario = Scenario("a/1", choice="single")
    assert [scenario.ranks(name) for name in scenario.categories] == [(3,), (3,), (1,)]


def test_a_weight_scales_the_whole_list():
    ranks = Scenario("a/1", weights={"restaurant": 6}).ranks("restaurant")
    assert ranks[:3] == pytest.approx([1.5, 0.9, 0.5])
    assert sum(ranks) == pytest.approx(6)


def test_categories_without_a_number_of_their_own_get_none():
    scenario = Scenario("a/1", k={"school": np.int64(2)})
    assert [scenario.budget(name) for name in scenario.categories] == [0, 0, 2]


def test_the_key_ignores_spelling_and_follows_meaning():
    plain = Scenario("a/1")
    names = ["school", "grocery", "restaurant"]
    assert (
        replace(plain, k=dict.fromkeys(names, 3), categories=names, weights={"grocery": 3}).key
        == plain.key
    )
    changes = [
        {"k": 2},
        {"choice": "single"},
        {"weights": {"school": 2}},
        {"rank_weights": {"restaurant": [2, 1]}},
        {"categories": ["grocery"]},
        {"sites": "corners"},
        {"every_lot": True},
    ]
    assert len({plain.key, *(replace(plain, **change).key for change in changes)}) == 8


def test_a_scenario_is_a_value():
    weights = {"grocery": 1.0}
    scenario = Scenario("a/1", weights=weights, k={"grocery": 1})
    weights["grocery"] = 9.0
    assert scenario.weights == {"grocery": 1.0}
    assert {scenario} == {pickle.loads(pickle.dumps(scenario))}


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"k": -1}, "whole number from 0"),
        ({"k": 2.5}, "whole number"),
        ({"k": {"bank": 1}}, "'bank' is not among"),
        ({"weights": {"grocery": 0, "restaurant": 0, "school": 0}}, "All weights are zero"),
        ({"weights": {"grocery": float("nan")}}, "weight of grocery"),
        ({"weights": {"grocery": -1}}, "weight of grocery"),
        ({"weights": [1, 2]}, "weights must give"),
        ({"rank_weights": {"restaurant": [1, 2]}}, "increase"),
        ({"rank_weights": {"restaurant": []}}, "1 to 30 numbers"),
        ({"rank_weights": {"restaurant": 1}}, "list of numbers"),
        ({"categories": []}, "No category counts"),
        ({"categories": "grocery"}, "list of names"),
        ({"choice": "both"}, "one of multi, single"),
        ({"rules": "paper", "sites": "corners"}, "need planner rules"),
    ],
)
def test_mistakes_are_named(choices, message):
    with pytest.raises(ScenarioError, match=message):
        Scenario("a/1", **choices)
