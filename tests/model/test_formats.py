"""A stored scenario keeps its meaning when the defaults change."""

import json
from dataclasses import asdict, fields, replace

import pytest

from walkcore import Scenario
from walkcore.model import categories
from walkcore.model.saved import SavedScenario, from_link, to_link
from walkcore.model.scenario import OMITTED

RESTAURANT = [0.75, 0.45, 0.25, 0.25, 0.225, 0.225, 0.225, 0.225, 0.2, 0.2]


@pytest.fixture
def change_defaults(monkeypatch):
    def change():
        catalogue = dict(categories.CATALOGUE)
        catalogue["grocery"] = replace(catalogue["grocery"], ranks=(2.0, 1.0), least_lot_m2=50)
        monkeypatch.setattr(categories, "CATALOGUE", catalogue)
        for name, value in {"k": 5, "categories": ("grocery", "bank"), "sites": "lots"}.items():
            monkeypatch.setitem(Scenario.__init__.__kwdefaults__, name, value)

    return change


def test_the_format_has_a_default_for_every_field():
    assert OMITTED.keys() == {field.name for field in fields(Scenario)} - {"area"}


def test_the_key_is_the_one_that_caches_hold():
    terms = {
        "grocery": [3, [3.0], 1000],
        "restaurant": [3, RESTAURANT, 200.0],
        "school": [3, [1.0], 2000],
    }
    key = Scenario.from_dict({"area": "a/1", "closed": ["b", "a"]}).key
    assert key == json.dumps([1, terms, {"closed": ["a", "b"]}])


@pytest.mark.parametrize("asked", [{}, {"rules": "paper"}, {"least_lot_m2": {"grocery": 50}}])
def test_an_old_link_means_what_it_did(change_defaults, asked):
    before = Scenario.from_dict({"area": "a/1", **asked})
    link, written, key = to_link(SavedScenario(before)), before.to_dict(), before.key
    change_defaults()
    after = from_link(link).scenario
    assert (after.k, after.sites, after.ranks("grocery")) == (3, "auto", (3,))
    assert after.to_dict() == written
    assert after.key == key


def test_a_new_link_spells_out_the_new_defaults(change_defaults):
    change_defaults()
    new = Scenario("a/1")
    assert new.to_dict() == {
        "area": "a/1",
        "categories": ["grocery", "bank"],
        "rank_weights": {"grocery": [2, 1]},
        "k": 5,
        "sites": "lots",
        "least_lot_m2": {"grocery": 50},
    }
    assert from_link(to_link(SavedScenario(new))).scenario == new


def test_a_scenario_goes_through_asdict_and_json():
    scenario = Scenario("a/1", k={"school": 1}, weights={"school": 2})
    assert Scenario(**asdict(scenario)) == scenario
    assert Scenario(**json.loads(json.dumps(asdict(scenario), default=dict))) == scenario
