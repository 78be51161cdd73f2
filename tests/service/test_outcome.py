import numpy as np
import pytest

from tests.toy import AREA, toy
from walkcore.features.compare import Move, moves, yardsticks
from walkcore.features.plan.curve import curve_scenarios, scenario_position
from walkcore.features.plan.notes import sentences
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.model.scoring import Walks
from walkcore.service.answers import answer
from walkcore.service.outcome import outcome_of
from walkcore.service.request import Request
from walkcore.solvers.method import Method


def solved(instance, **choices):
    scenario = Scenario(AREA, rules=instance.rules, **choices)
    return outcome_of(
        instance, scenario, answer(Request(instance, scenario, Method("search")), cache=False)
    )


def test_walk_statistics_count_people_and_leave_out_those_with_nothing_in_reach():
    walks = Walks(np.array([4, 10, 20, np.inf]), np.array([5.0, 3, 2, 10]))
    assert (walks.within_short_walk, walks.out_of_reach) == (8, 10)
    assert (walks.mean, walks.upper_quartile, walks.longest) == (9, 10, 20)
    assert walks.histogram(np.array([0, 10, 20])).tolist() == [0.4, 0.1]
    nobody = Walks(np.array([np.inf]), np.ones(1))
    assert (nobody.mean, nobody.upper_quartile, nobody.longest) == (None, None, None)


def test_walking_times_are_never_capped():
    outcome = solved(toy([[720]], {"grocery": [[3600]]}), categories=["grocery"])
    assert outcome.today.nearest["grocery"].minutes.tolist() == [50]
    assert outcome.planned.nearest["grocery"].minutes.tolist() == [10]
    assert outcome.planned.second_nearest["grocery"].minutes.tolist() == [50]


def test_the_second_restaurant_is_measured_in_single_choice_too():
    instance = toy([[720], [72]], {"restaurant": [[144], [1440]]}, rules="planner")
    outcome = solved(instance, choice="single", k={"restaurant": 1})
    assert outcome.planned.second_nearest["restaurant"].minutes.tolist() == [10, 20]


@pytest.mark.parametrize(
    ("instance", "note"),
    [
        (toy(np.empty((1, 0)), rules="planner"), "There is no site here"),
        (
            toy([[5]], rules="planner", area_m2=[1500]),
            "large enough for a school, which needs 2,000",
        ),
        (toy([[5, 6]]), "of 3 schools: every site that fits one is taken"),
        (toy([[5] * 12], rules="planner"), "adds 1 of 3 groceries: on the sites that are left"),
        (toy([[5]], {"school": [[9]]}), "has no grocery or restaurant in this area"),
        (toy([[5]]), "Paper rules ignore amenities across the boundary"),
    ],
)
def test_a_plan_explains_what_it_could_not_do(instance, note):
    assert note in " ".join(sentences(solved(instance).result.note_codes))


def test_the_curve_leaves_out_what_the_user_holds_at_zero():
    scenario = Scenario(AREA, k={"grocery": 12})
    steps = curve_scenarios(scenario)
    assert [(s.budget("grocery"), s.budget("school")) for s in steps] == [(k, 0) for k in range(13)]
    assert scenario_position(scenario) == 12
    assert scenario_position(Scenario(AREA, k={"grocery": 1, "school": 2})) is None
    assert curve_scenarios(Scenario(AREA, k=0))[9].budget("school") == 9


def test_moves_pair_shared_sites_first():
    def plan(*lons):
        return tuple(Placement(category="school", site="", label="", lon=x, lat=0) for x in lons)

    assert moves(plan(0, 0.01), plan(0.01, 0.02, 0.5)) == [
        Move("school", 0, 1, pytest.approx(2226, abs=1)),
        Move("school", 1, 0, 0, same=True),
        Move("school", None, 2, None),
    ]
    assert [move.same for move in moves(plan(0, 0.01), plan(0.0004, 0.02), 100)] == [True, False]


def test_each_plan_is_scored_under_both_models():
    instance = toy([[100, 900], [2000, 400]], {"restaurant": [[1000], [0]]}, rules="planner")
    choices = {"categories": ["restaurant"], "k": 1, "rank_weights": {"restaurant": [1, 1]}}
    a, b = (solved(instance, choice=choice, **choices) for choice in ("single", "multi"))
    single, multi = yardsticks(a, b)
    assert (single.plan_a, multi.plan_b) == (a.result.score, b.result.score)
    assert single.plan_b == pytest.approx((95 - 500 * 85 / 1400 + 100) / 2)
    assert multi.plan_a == pytest.approx(95 - (150 + 600) / 2 * 85 / 1400)
