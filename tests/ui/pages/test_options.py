from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

import walkcore
from tests.conftest import ROOT
from tests.ui.driver import (
    address,
    checked,
    keyed,
    link_to,
    map_layers,
    opened,
    press,
    text,
    until,
    warning,
)
from walkcore import Scenario
from walkcore.model.saved import SavedScenario, from_link, to_link
from walkcore.store.scenarios import save_scenario

pytestmark = pytest.mark.usefixtures("town")

ONE = Scenario("town/1", k=1)
SCHOOLS = replace(ONE, k=2, weights={"school": 9})


def links(*scenarios):
    return {f"s{n}": to_link(SavedScenario(one)) for n, one in enumerate(scenarios, 1)}


def entries(app):
    query = address(checked(app))
    return [from_link(query[f"s{n}"]) for n in range(1, 6) if f"s{n}" in query]


def is_proven(app):
    return "Best possible plan" in text(app)


def test_a_visitor_gets_different_options_and_their_link_and_nothing_is_stored(town, monkeypatch):
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    monkeypatch.setattr("walkcore.planning.proofs.BRIEF_PROOF_S", 60)
    before = town.read_bytes()
    app = opened("options", **link_to(ONE))
    assert "Option A takes the walking score from" in text(app)
    assert "Not proven best" in text(app)
    app.button("different").click()
    until(app, lambda app: len(entries(app)) == 3 and is_proven(app))
    keyed(app.text_input, "option:name:B").set_value("By the park").run()
    assert [entry.name for entry in entries(app)] == ["", "By the park", ""]
    assert text(app).count("Against A, it gives up") == 2
    assert [len(map_layers(app, side)["pins"]) for side in range(4)] == [0, 3, 3, 3]
    assert text(until(opened("options", **address(app)), is_proven)) == text(app)
    assert town.read_bytes() == before


def test_the_yardstick_is_chosen_and_stays_with_its_option():
    app = opened("options", **links(ONE, replace(ONE, k=0), SCHOOLS))
    app.selectbox("option:by").set_value("C").run()
    app.number_input("option:cost:school").set_value(6).run()
    press(app, "option:remove:B")
    assert [entry.scenario for entry in entries(app)] == [ONE, SCHOOLS]
    assert (address(app)["by"], address(app)["costs"]) == ("B", '{"school": 6.0}')
    own = walkcore.solve(SCHOOLS)
    assert f"from {own.baseline:.1f} to {own.score:.1f}" in text(app)
    app.number_input("option:within").set_value(60).run()
    assert "Choose at most 33.3 minutes" in warning(app)


def test_it_is_filled_from_saved_compare_and_explore(town, tmp_path):
    save_scenario(town, SavedScenario(SCHOOLS, name="Schools first"))
    save_scenario(town, SavedScenario(replace(ONE, k=0), name="Nothing"))
    (tmp_path / "pages").symlink_to(ROOT / "pages")
    (tmp_path / "main.py").write_text("from app import main\nmain()")
    app = AppTest.from_file(str(tmp_path / "main.py"), default_timeout=120)
    app.query_params.update(link_to(ONE))
    app.run().session_state["share"] = True
    app.run().session_state["share"] = True
    app.button("to_options").click().run()
    app.switch_page("pages/saved.py").run().button("to_options:Schools first").click().run()
    app.switch_page("pages/compare.py").run().button("to_options").click().run()
    app.switch_page("pages/options.py").run().selectbox("option:saved").set_value("Nothing").run()
    expected = [ONE, SCHOOLS, replace(ONE, choice="single"), replace(ONE, k=0)]
    assert [entry.scenario for entry in entries(app)] == expected


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"s1": "abc"}, "It is damaged"),
        (links(ONE) | {"by": "C"}, "no option 'C'"),
        (links(ONE) | {"costs": "[1]"}, "costs must"),
        (links(ONE) | {"within": "soon"}, "not numbers"),
    ],
)
def test_a_bad_link_says_why_and_the_page_still_opens(query, message):
    shown = text(opened("options", **query))
    assert "That link could not be opened" in shown
    assert message in shown


def test_options_for_two_areas_are_refused_until_one_is_removed():
    app = opened("options", **links(ONE, replace(ONE, area="town/2")))
    assert "Options must be for one area" in warning(app)
    assert "Option A takes" in text(checked(press(app, "option:remove:B")))


@pytest.mark.parametrize("page", ["compare", "saved", "places"])
def test_a_reload_of_another_page_keeps_the_options_and_the_sites_address(page):
    query = links(ONE, SCHOOLS) | {"title": "Shops", "site_address": "example.org/plan"}
    held = address(opened(page, **{f"held_{name}": value for name, value in query.items()}))
    assert {name: held[f"held_{name}"] for name in query} == query
