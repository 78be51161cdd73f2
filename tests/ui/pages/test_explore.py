import re

import pytest

import walkcore
from tests.ui.driver import address, charts, checked, map_layers, opened, text, until, warning
from walkcore import Scenario


@pytest.fixture
def app(town):
    return checked(opened("explore").selectbox(key="area:town").select("town/1").run())


def shows(app, **choices):
    result = walkcore.solve(Scenario("town/1", **choices))
    assert f"from {result.baseline:.1f} to {result.score:.1f}" in text(checked(app))
    assert [pin["details"] for pin in map_layers(app)["pins"]] == [
        p.label for p in result.placements
    ]


def test_first_launch_opens_on_kotka_with_its_plan():
    app = opened("explore")
    assert text(app).startswith("Kotka suburb")
    assert "This sample has no grocery or restaurant today" in text(app)
    assert len(map_layers(app)["pins"]) == 9


def test_every_control_changes_the_plan(app):
    shows(app)
    shows(app.slider(key="k").set_value(1).run(), k=1)
    shows(app.radio(key="choice").set_value("single").run(), k=1, choice="single")
    app.radio(key="choice").set_value("multi")
    choices = {"k": 1, "weights": {"school": 8}}
    shows(app.slider(key="weight:school").set_value(8.0).run(), **choices)
    choices["categories"] = ["grocery", "restaurant", "school", "park"]
    shows(app.checkbox(key="counts:park").check().run(), **choices)
    choices["rank_weights"] = {"restaurant": [2, 1]}
    shows(app.text_input(key="ranks:restaurant").set_value("0,5; 0,25").run(), **choices)
    shows(app.text_input(key="ranks:restaurant").set_value("2,1").run(), **choices)
    app.toggle(key="apart").set_value(True).run()
    choices["k"] = {"grocery": 20, "restaurant": 1, "school": 1, "park": 1}
    shows(app.number_input(key="k:grocery").set_value(20).run(), **choices)
    shows(app.selectbox(key="sites").select("corners").run(), **choices, sites="corners")
    shows(app.radio(key="rules").set_value("paper").run(), **choices, rules="paper")
    assert "home locations within" in text(app)
    assert "greedy method" in text(app.radio(key="method").set_value("greedy").run())


def test_the_map_shows_today_the_plan_or_the_gain(app):
    colours = {}
    for view in ("today", "plan", "gain"):
        layers = map_layers(app.button_group(key="view").set_value(view).run())
        assert bool(layers["pins"]) == (view != "today")
        colours[view] = {home["colour"] for home in layers["homes"]}
    assert colours["today"] != colours["plan"]
    assert not colours["gain"] & colours["plan"]


def test_each_point_of_the_curve_is_solved_for_itself(app):
    *histograms, scores, walks = charts(until(app, lambda app: len(charts(app)) == 5))
    assert len(histograms) == 3
    results = [walkcore.solve(Scenario("town/1", k=k)) for k in range(10)]
    assert all(result.cached for result in results)
    assert scores["data"][0]["y"] == [result.score for result in results]
    assert [line["name"] for line in walks["data"]] == [
        "Grocery",
        "Restaurant",
        "Second restaurant",
        "School",
    ]


def test_a_precomputed_scenario_opens_with_its_best_stored_plan(town):
    assert "Best stored plan" not in text(opened("explore", area="town/1", k="1").run())
    best = walkcore.solve(walkcore.Scenario("town/1", k=2), method="milp")
    app = opened("explore", area="town/1", k="2")
    assert re.search("Best stored plan. Found by .*proven best", text(app))
    assert [pin["place"] for pin in map_layers(app)["pins"]] == [
        f"site:{p.site}" for p in best.placements
    ]
    assert "greedy method" in text(app.radio(key="method").set_value("greedy").run())


def test_k_of_zero_shows_today(app):
    assert "With nothing added" in text(checked(app.slider(key="k").set_value(0).run()))
    assert map_layers(app)["pins"] == []


def test_mistakes_are_refused_with_the_reason(app):
    for name in ("grocery", "restaurant", "school"):
        app.slider(key=f"weight:{name}").set_value(0.0)
    assert "All weights are zero" in warning(app.run())
    assert app.slider(key="weight:school").value > 0
    assert "increase" in warning(app.text_input(key="ranks:school").set_value("1 2").run())
    assert "must be numbers" in warning(app.text_input(key="ranks:school").set_value("one").run())
    assert not app.text_input(key="ranks:school").set_value("1").run().warning
    assert "Moor has no homes" in warning(app.selectbox(key="area:town").select("town/3").run())


def test_a_live_plan_gains_its_bound_and_one_button_proves_it(app):
    app.radio(key="method").set_value("greedy").run()
    until(app, lambda app: "points below the best possible" in text(app))
    best = walkcore.solve(Scenario("town/1"), method="milp", cache=False)
    shortfall = float(re.search(r"at most ([\d.]+) points", text(app))[1])
    assert best.score - walkcore.solve(Scenario("town/1"), method="greedy").score <= shortfall <= 1
    app.button(key="status:main:solve").click().run()
    assert f"to {best.score:.1f}" in text(until(app, lambda app: "and proven best" in text(app)))
    assert "greedy method" in text(app.slider(key="k").set_value(2).run())


def test_an_exact_method_runs_in_the_background_and_survives_a_reload(town):
    app = opened("explore").selectbox(key="region").select("sample").run()
    app.slider(key="k").set_value(4)
    app.radio(key="method").set_value("cp").run().number_input(key="limit").set_value(600).run()
    again = opened("explore", **address(app))
    assert address(again) == address(app)
    assert "Adding 4 groceries" in text(until(again, lambda app: "CP-SAT is working" in text(app)))
    again.button(key="status:main:stop").click().run()
    assert "CP on CP-SAT was stopped: at most" in text(
        until(again, lambda app: "stopped" in text(app))
    )


def test_a_missing_solver_offers_the_open_one(app, tmp_path, monkeypatch):
    (tmp_path / "gurobipy.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    app.radio(key="method").set_value("milp").run().selectbox(key="solver:milp").select("gurobi")
    until(app, lambda app: "Gurobi is not installed" in text(app))
    assert app.button(key="status:main:solve").label == "Use HiGHS"
    app.button(key="status:main:solve").click().run()
    assert "MILP on HiGHS" in text(until(app, lambda app: "and proven best" in text(app)))
