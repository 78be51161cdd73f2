"""Opening links."""

from dataclasses import replace

import pytest

import walkcore
from tests.ui.driver import CONTROLS, address, curve, in_address, link_to, opened, text
from walkcore import Scenario

WEST = Scenario("town/1", k=1)
LOT = "l120-10"


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(
            "town/1",
            rules="paper",
            choice="single",
            k={"grocery": 20, "restaurant": 0, "school": 1},
        ),
        Scenario("town/2", total=3, least_lot_m2={"school": 10}, private_lots=False, speed=0.9),
        Scenario("town/1", target=70, sites="both", weigh_by="low_income", favour=4),
        Scenario(
            "town/1",
            money=7.5,
            categories=["grocery", "park"],
            costs={"grocery": 2.5, "park": 1},
            site_costs={LOT: 1},
            weights={"grocery": 2, "park": 4},
            rank_weights={"park": [2, 1]},
            pins=[("park", LOT)],
            smallest_lot_m2=100,
        ),
    ],
)
def test_a_link_sets_every_control_and_comes_back_the_same(town, scenario):
    app, result = opened("explore", **link_to(scenario)), walkcore.solve(scenario)
    assert f"from {result.baseline:.1f} to {result.score:.1f}" in text(app)
    assert in_address(app).scenario == scenario
    assert f"{result.score:.1f}" in dict(curve(app)).values() or scenario.rules == "paper"


def test_a_link_keeps_its_own_plan_until_something_changes(town):
    app = opened("explore", **link_to(WEST, [("grocery", LOT)]))
    assert "Adding 1 grocery takes" in text(app)
    assert "as it was saved" in text(app)
    assert in_address(app).plan == (("grocery", LOT),)
    assert "Adding 2 groceries" in text(app.slider(key="k").set_value(2).run())


@pytest.mark.parametrize(
    "query",
    [
        {"s": link_to(WEST)["s"][:-9]},
        {"s": "é"},
        link_to(Scenario("town/9")),
    ],
)
def test_a_damaged_link_gives_a_message_and_the_defaults(town, query):
    app = opened("explore", **query)
    assert "That link could not be opened" in text(app)
    assert in_address(app).scenario == Scenario("town/2")


@pytest.mark.parametrize(
    ("page", "query", "key", "value"),
    [
        ("explore", {"method": "greedy"}, "method", "greedy"),
        ("compare", {"mode": "any"}, "mode", "any"),
        ("overview", {"choice": "single"}, "overview:choice", "single"),
        ("study", {"region": "town", "rules": "planner"}, "study:rules:town", "planner"),
    ],
)
def test_a_page_s_state_is_in_its_address(town, page, query, key, value):
    app = opened(page, folds=CONTROLS, **link_to(WEST), **query)
    assert app.radio(key=key).value == value
    assert query.items() <= address(app).items()


@pytest.mark.parametrize(
    ("page", "query"),
    [("present", {"step": "6"}), ("study", {"k": "x"}), ("lab", {"area": "town/1", "limit": "x"})],
)
def test_a_parameter_out_of_range_is_named(town, page, query):
    assert f"The setting '{[*query][-1]}' was left out" in text(opened(page, **query))


def test_the_sound_parts_of_a_link_open(town):
    sound = replace(WEST, excluded=[LOT])
    link = link_to(replace(sound, weigh_by="elves"))
    app = opened("explore", **link, view="nope", show_sites="no", method="greedy", limit="x")
    assert in_address(app).scenario == sound
    assert (address(app)["method"], address(app)["show_sites"]) == ("greedy", "no")
    for part in ("weigh_by", "view", "limit"):
        assert f"'{part}' was left out" in text(app)
