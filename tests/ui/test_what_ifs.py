"""Explore's what-ifs from the keyboard, and links."""

from dataclasses import replace

import pytest

import walkcore
from tests.ui.driver import charts, checked, map_layers, opened, text, until, warning
from walkcore import Scenario
from walkcore.model.saved import SavedScenario, from_link, to_link

WEST = Scenario("town/1", k=1)
LOT = "l120-10"


def link_to(scenario, plan=None):
    return {"s": to_link(SavedScenario(scenario, plan))}


def in_address(app):
    packed = app.query_params["s"]
    return from_link(packed if isinstance(packed, str) else packed[0])


def found(app, query):
    app.text_input(key="search").set_value(query).run()
    return checked(app.button(key="match:0").click().run())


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
    *_, scores, _ = charts(until(app, lambda app: len(charts(app)) == len(scenario.categories) + 2))
    assert result.score in scores["data"][0]["y"] or scenario.rules == "paper"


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
        {"area": "town/1", "k": "x"},
    ],
)
def test_a_damaged_link_gives_a_message_and_the_defaults(town, query):
    app = opened("explore", **query)
    assert "That link could not be opened" in text(app)
    assert in_address(app).scenario == Scenario("town/2")


def test_a_corner_is_found_added_pinned_and_undone(town):
    app = opened("explore", **link_to(WEST))
    app.text_input(key="search").set_value("ave 1 & st 2").run()
    assert app.button(key="match:1").label == "Corner of Avenue 1 and Street 2"
    app.button(key="match:1").click().run().button(key="card:own").click().run()
    app.button(key="card:put:pins").click().run()
    assert "Pinned a grocery: Corner of Avenue 1 and Street 2" in text(checked(app))
    assert map_layers(app)["new"][0]["d"] == "Corner of Avenue 1 and Street 2"
    assert "has room for 1, not for 2" in warning(app.button(key="card:put:pins").click().run())
    assert "1 grocery is pinned" in warning(app.slider(key="k").set_value(0).run())
    assert not app.button(key="undo:1").click().run().warning
    assert in_address(app.button(key="undo:all").click().run()).scenario == replace(WEST, k=0)


def test_an_address_shows_its_walks_and_routes(town):
    app = found(opened("explore", **link_to(WEST)), "6 street 0")
    home = walkcore.home_scores(WEST).loc["h0-0"]
    assert f"Score {home['score']:.1f}" in text(app)
    assert f"Restaurant {home['minutes_to_restaurant']:.1f} min" in text(app)
    assert len(map_layers(app)["routes-today"]) == 3
    app.button(key="card:put:opened").click().run()
    assert "gain a point or more" in text(checked(app))


def test_a_plan_by_hand_stands_beside_the_optimisers(town):
    scenario = replace(WEST, own=[("school", LOT)])
    app, result = opened("explore", **link_to(scenario)), walkcore.solve(scenario)
    assert f"Your own plan scores {result.own_score:.1f}" in text(app)
    assert map_layers(app)["new"][0]["i"] == f"site:{LOT}"
    app.button_group(key="whose").set_value("optimised").run()
    assert map_layers(app)["new"][0]["i"] == f"site:{result.placements[0].site}"


def test_where_one_helps_goes_into_the_link(town):
    app = opened("explore", **link_to(WEST), help="school")
    best = walkcore.solve(replace(WEST, k={"school": 1}))
    assert f"{best.placements[0].label}: {best.score - best.baseline:+.2f} points" in text(app)
    assert f"Adding 1 school takes the walking score from {best.baseline:.1f}" in text(app)
    assert f"to {best.score:.1f} out of 100" in text(app)
    assert len(map_layers(app)["helps"]) == 15


def test_the_checklist_closes_an_amenity(town):
    app = opened("explore", **link_to(WEST))
    app.session_state["checklist"] = True
    [box] = [box for box in app.run().checkbox if box.key.startswith("there:")]
    assert "Closed: Corner Foods" in text(checked(box.uncheck().run()))


def test_favouring_says_what_it_costs(town):
    app = opened("explore", **link_to(replace(WEST, favour=100)))
    assert f"against {walkcore.solve(WEST).score:.1f} with a plan that favours nobody" in text(app)


def test_present_steps_through_and_changes_k(town):
    app = opened("present", **link_to(WEST))
    assert text(app).startswith("Today West")
    app.button(key="next").click().run().button(key="next").click().run()
    assert "Adding 2 groceries" in text(checked(app.button(key="more").click().run()))
