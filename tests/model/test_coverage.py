"""Coverage and reach in a scenario, its key and its problem."""

from dataclasses import replace

import numpy as np
import pytest

from tests.toy import AREA, Plain, dense, random_case, toy
from walkcore.errors import ScenarioError
from walkcore.model.saved import SavedScenario, from_link, to_link
from walkcore.model.scenario import Scenario
from walkcore.network.routing import Distances
from walkcore.service.answers import answer
from walkcore.service.request import Request
from walkcore.solvers.method import Method


def test_the_minutes_and_speed_are_in_the_key_only_where_they_change_the_plan():
    assert Scenario(AREA, within=10, speed=1).key == Scenario(AREA).key
    covering = Scenario(AREA, objective="coverage")
    assert replace(covering, within=18, speed=1).key == covering.key
    others = [replace(covering, within=10), replace(covering, speed=1), Scenario(AREA, reach=1600)]
    assert len({one.key for one in (Scenario(AREA), covering, *others)}) == 5


def test_a_link_keeps_them():
    scenario = Scenario(
        AREA, objective="coverage", within=7.5, reach=900, least_served={"grocery": 3000},
        apart={"school": 400},
    )  # fmt: skip
    assert from_link(to_link(SavedScenario(scenario))).scenario == scenario


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"within": 34}, "is 2,448 m, but walks are stored only up to 2,400 m.*most 33.3 minutes"),
        ({"within": 20, "speed": 2.5}, "at most 16 minutes"),
        ({"within": "soon"}, "within must be a number"),
        ({"within": 0}, "within must be a number"),
        ({"reach": 2401}, "reach must be a number from 100 to 2,400"),
        ({"objective": "joy"}, "objective must be one of score, coverage"),
        ({"apart": {"school": 3000}}, "distance apart of school must be a number from 0 to 2,400"),
        ({"least_served": {"bank": 10}}, "'bank' is not among the categories"),
        ({"rules": "paper", "objective": "coverage"}, "needs planner rules"),
        ({"rules": "paper", "reach": 1200}, "needs planner rules"),
        ({"rules": "paper", "apart": {"school": 100}}, "needs planner rules"),
    ],
)
def test_what_cannot_be_asked_is_refused_with_the_cause(asked, cause):
    with pytest.raises(ScenarioError, match=cause):
        Scenario(AREA, **asked)


def test_the_longest_stored_walk_can_be_the_radius():
    scenario = Scenario(AREA, categories=["bank"], within=40, speed=1, objective="coverage")
    result = answer(Request(toy([[2400], [2401]], rules="planner"), scenario), cache=False)
    assert (result.coverage_baseline, result.coverage, result.score) == (0, 50, 0)


def test_reach_scales_the_curve_and_leaves_walks_and_coverage_true():
    instance = toy([[200], [900], [1300]], rules="planner")
    result = answer(Request(instance, Scenario(AREA, categories=["bank"], reach=1200)), cache=False)
    assert result.score == pytest.approx((95 + 10 + 0) / 3)
    assert result.coverage == pytest.approx(200 / 3)
    assert result.placements[0].minutes_saved == pytest.approx((2400 - 800) / 72, abs=0.01)


@pytest.mark.parametrize("method", ["search", "milp"])
def test_a_shorter_reach_is_a_town_with_longer_walks(method):
    planner = [case for case in map(random_case, range(24)) if case[1].rules == "planner"]
    assert len(planner) > 8
    for instance, scenario in planner:

        def stretched(walks, places):
            metres = 1.5 * dense(walks, len(places))
            return Distances.from_matrix(np.where(metres <= 2400, metres, np.inf))

        larger = replace(
            instance,
            to_sites=stretched(instance.to_sites, instance.sites),
            to_amenities=stretched(instance.to_amenities, instance.amenities),
        )
        request = Request(instance, replace(scenario, reach=1600), Method(method, gap=0))
        result, plain = answer(request, cache=False), Plain(larger, scenario)
        assert (result.baseline, result.score) == pytest.approx((plain.score([]), plain.optimum()))
