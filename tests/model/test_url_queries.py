import base64
import json
import zlib

import pytest

from walkcore import Scenario, ScenarioError
from walkcore.model.saved import SavedScenario, link_end, query_of, saved_in, scenarios_in, to_link

HOMES = [[43.7, -79.3, people] for people in range(1, 41)]
COSTS = {"grocery": 2, "restaurant": 1, "school": 3}


def link(fields, **kept):
    values = {"walkcore_scenario": 1, "scenario": {"area": "town/1", **fields}, **kept}
    return {"s": base64.urlsafe_b64encode(zlib.compress(json.dumps(values).encode())).decode()}


@pytest.mark.parametrize(
    ("sound", "spoilt", "named"),
    [
        ({"choice": "single"}, {"k": -1}, "'k'"),
        ({"k": 2}, {"colour": "red"}, "'colour'"),
        ({"money": 9, "costs": COSTS, "within": 40, "speed": 0.8}, {"favour": "x"}, "'favour'"),
        ({"weights": {"school": 2}}, {"weights": {"grocery": -1, "school": 2}}, "of 'weights'"),
        ({"pins": [["school", "a"]]}, {"pins": [["zoo", "b"], ["school", "a"], 7]}, "'zoo'"),
        ({"added_homes": HOMES}, {"added_homes": [*HOMES[:7], [0, 0, 0], *HOMES[7:]]}, "people"),
    ],
)
def test_a_bad_part_is_named_and_the_rest_opens(sound, spoilt, named):
    query, dropped = link(sound | spoilt, name="Kept"), []
    assert saved_in(query, dropped) == SavedScenario(Scenario("town/1", **sound), name="Kept")
    assert named in " ".join(dropped)
    with pytest.raises(ScenarioError):  # a program is refused, and gets no other question's answer
        scenarios_in(query)


def test_a_bad_name_costs_neither_the_plan_nor_the_notes():
    query, dropped = link({}, plan=[["school", "a"]]) | {"name": "n" * 81, "notes": "Kept"}, []
    assert saved_in(query, dropped) == SavedScenario(
        Scenario("town/1"), [("school", "a")], "", "Kept"
    )
    assert ["'name'" in said for said in dropped] == [True]


def test_a_long_link_sends_the_server_nothing_and_is_read_whole():
    saved = SavedScenario(Scenario("town/1", excluded=[f"{n**7:x}" for n in range(2000)]))
    end = link_end(f"s={to_link(saved)}")
    assert end.startswith("#")
    assert scenarios_in(query_of(f"http://localhost/{end}")) == [saved]
