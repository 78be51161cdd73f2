import numpy as np
import pytest

import walkcore
from tests.town import grid_town, save
from walkcore import Scenario
from walkcore.errors import UnknownAreaError


def test_the_whole_region_has_every_area_s_people_and_their_mean_score(town):
    parts = [walkcore.home_scores(Scenario(f"town/{area}")) for area in (1, 2)]
    whole = walkcore.home_scores(Scenario("town/all"))
    assert sorted(whole.index) == sorted([*parts[0].index, *parts[1].index])
    for part in parts:
        assert np.allclose(whole.loc[part.index, "score"], part["score"])
    assert [area.area for area in walkcore.list_areas("town")] == ["town/1", "town/2", "town/3"]


def test_one_plan_for_all_areas_beats_any_one_area_s_plan(town):
    everywhere = Scenario("town/all", k=2, sites="lots")
    best = walkcore.solve(everywhere)
    for area in (1, 2):
        local = walkcore.solve(Scenario(f"town/{area}", k=2, sites="lots"))
        assert best.score > walkcore.evaluate(everywhere, local.placements)


def test_a_region_of_one_area_is_its_own_whole(town, tmp_path):
    layers = grid_town()
    walkcore.build_region(
        "west", save(tmp_path / "west", **layers | {"areas": layers["areas"][:1]})
    )
    assert walkcore.solve(Scenario("west/all")).area == "west/1"


@pytest.mark.parametrize(
    ("area", "rules", "message"),
    [("town/all", "paper", "one area at a time"), ("sample/all", "planner", "separate places")],
)
def test_where_there_is_no_whole_the_message_says_why(town, area, rules, message):
    with pytest.raises(UnknownAreaError, match=message):
        walkcore.solve(Scenario(area, rules=rules))
