from dataclasses import replace

import pytest

import walkcore
from walkcore import Scenario, ScenarioError
from walkcore.model.changes import with_change
from walkcore.model.field_types import Change
from walkcore.model.saved import SavedScenario
from walkcore.service import request as requests
from walkcore.service.answers import answer, request_for
from walkcore.service.cache.results import save_result
from walkcore.service.saved_plans import reopen
from walkcore.solvers.method import Method

CORNERS = Scenario("town/1", categories=["grocery"], k=2, sites="corners")


def off(corner, metres):
    lon, lat = map(float, corner.removeprefix("corner/").split(","))
    return f"corner/{lon:.6f},{lat + metres / 111_195:.6f}"


@pytest.fixture
def best(town):
    return walkcore.solve(CORNERS).placements[0].site


def test_an_id_a_metre_off_names_the_same_corner_in_every_what_if(best):
    for kind in ("excluded", "added_sites", "site_costs", "opened", "pins", "own"):
        near, exact = (
            request_for(with_change(CORNERS, Change(kind, place, "grocery", 1.0)))
            for place in (off(best, 1), best)
        )
        assert near.key == exact.key
    without = walkcore.solve(replace(CORNERS, excluded=[off(best, 1)]))
    assert best not in [placement.site for placement in without.placements]


def test_two_ids_of_one_corner_share_its_room(best):
    twice = replace(CORNERS, pins=[("grocery", off(best, 1)), ("grocery", off(best, -1))])
    with pytest.raises(ScenarioError, match="has room for 1, not for 2"):
        walkcore.solve(twice)


def test_the_ids_of_a_given_plan_are_resolved_too(best):
    near, expected = [("grocery", off(best, 1))], walkcore.evaluate(CORNERS, [("grocery", best)])
    assert walkcore.evaluate(CORNERS, near) == expected
    assert walkcore.solve(CORNERS, method="milp", start=near, gap=1).score >= expected
    opened = reopen(SavedScenario(CORNERS, near))
    assert (opened.result.score, opened.notes) == (expected, ())


def test_an_unknown_id_is_named_and_only_the_hint_speaks_of_commands(town):
    with pytest.raises(ScenarioError, match="no place 'nowhere'") as refused:
        request_for(replace(CORNERS, excluded=["nowhere"]))
    assert "--what" in refused.value.hint
    assert "--what" not in str(refused.value)


def test_a_request_makes_its_problem_once_and_a_stored_answer_needs_none(town, monkeypatch):
    made, make = [], requests.make_problem
    monkeypatch.setattr(requests, "make_problem", lambda *given: made.append(1) or make(*given))
    request = request_for(CORNERS)
    answer(request)
    answer(request.with_method(Method("greedy")))
    assert answer(request_for(CORNERS)).cached
    assert len(made) == 1


def test_a_missed_target_that_was_stored_without_a_plan_is_solved_again(town):
    request = request_for(Scenario("town/1", target=100))
    right = answer(request, cache=False)
    planless = replace(right, placements=(), score=right.baseline)
    save_result(town, request.result_key(finished=True), planless)
    assert answer(request).score == right.score > right.baseline
    assert answer(request).cached
