"""Whom each placement serves, and the rules on that."""

from dataclasses import replace

import numpy as np
import pytest

from tests.toy import AREA, toy
from walkcore.features.documents.tables import plan_frame
from walkcore.features.plan.notes import sentences
from walkcore.features.plan.sites import customers_sentence
from walkcore.model.scenario import Scenario
from walkcore.network.graph import SnapPoints
from walkcore.service.answers import answer, given_result
from walkcore.service.outcome import outcome_of
from walkcore.service.request import Request

NO = np.inf
TOWN = toy(
    [[72, 720, NO], [720, 360, NO], [360, 360, NO], [500, 500, 100]],
    {"bank": [[1440], [720], [1800], [500]]},
    rules="planner",
    people=[10, 20, 30, 40],
    capacity=[2, 1, 1],
)


def asked(instance=TOWN, **changes):
    return Request(instance, Scenario(AREA, categories=["bank"], **changes))


def sites(result):
    return sorted(placement.site for placement in result.placements)


def test_each_person_is_served_once_and_a_tie_stays_with_today():
    request = asked()
    result = given_result(
        request, [("bank", "site0"), ("bank", "site0"), ("bank", "site1")], "hand"
    )
    figures = [[p.people_served, p.people_newly_within, p.minutes_saved] for p in result.placements]
    assert figures == [[40, 40, (10 * 19 + 30 * 20) / 40], [0, 0, 0], [20, 0, 5]]
    frame = plan_frame(outcome_of(TOWN, request.scenario, result))
    assert (
        frame[["people_served", "people_newly_within", "minutes_saved"]].values.tolist() == figures
    )
    assert [customers_sentence(TOWN, request.scenario, p) for p in result.placements] == [
        "The nearest for 40 people, who save 19.8 min on average. "
        "Newly within 15 min of one: 40 people.",
        "It is nobody’s nearest.",
        "The nearest for 20 people, who save 5.0 min on average.",
    ]


def test_a_saving_on_a_walk_that_is_not_stored_is_a_lower_limit():
    request = asked(toy([[240]], rules="planner"))
    [placement] = answer(request, cache=False).placements
    assert "at least 30.0 min" in customers_sentence(request.instance, request.scenario, placement)


def test_least_served_tests_each_site_alone_and_says_when_the_plan_splits_it():
    assert sites(answer(asked(least_served={"bank": 41}), cache=False)) == ["site1"]
    result = answer(asked(least_served={"bank": 40}), cache=False)
    assert sites(result) == ["site0", "site1", "site2"]
    assert any(
        "split its catchment" in note and "asked for 40" in note
        for note in sentences(result.note_codes)
    )


def test_a_rule_that_leaves_no_site_says_so_and_nothing_else_is_blamed():
    result = answer(asked(least_served={"bank": 61}), cache=False)
    assert not result.placements
    assert tuple(sentences(result.note_codes)) == (
        "No site on offer would make a bank the nearest for 61 people, so none is proposed. "
        "The most on any site is 60.",
    )


@pytest.mark.parametrize("kind", ["pins", "own"])
def test_what_the_user_placed_stays(kind):
    request = asked(least_served={"bank": 61}, **{kind: [("bank", "site2")]})
    result = answer(request, cache=False)
    assert sites(result) == ["site2"]
    assert any("stays because you placed it" in note for note in sentences(result.note_codes))


def along_one_street():
    """The bank is at 0 m, and the sites at 100, 400 and 900 m."""

    def at(*metres):
        return SnapPoints(
            np.zeros(len(metres), int), np.array(metres, float), np.zeros(len(metres))
        )

    metres = np.array([1000.0])
    streets = replace(TOWN.streets, head=np.array([1]), length_m=metres, cost_m=metres)
    return replace(TOWN, streets=streets, sites=replace(TOWN.sites, joins=at(100, 400, 900)))


@pytest.mark.parametrize(
    ("changes", "left"),
    [
        ({"apart": {"bank": 400}}, ["site1", "site2"]),
        ({"apart": {"bank": 401}}, ["site2"]),
        ({"apart": {"bank": 901}}, []),
        ({"apart": {"bank": 901}, "closed": ["old0"]}, ["site0", "site1", "site2"]),
        ({"apart": {"bank": 401}, "least_served": {"bank": 41}}, []),
    ],
)
def test_apart_is_a_walk_from_todays_amenities(changes, left):
    result = answer(asked(along_one_street(), **changes), cache=False)
    assert sites(result) == left
    assert any("so none is proposed" in note for note in sentences(result.note_codes)) == (not left)
