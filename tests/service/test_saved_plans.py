"""Saved scenarios, scenario files and exports."""

import json
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import pytest
from PIL import Image
from shapely import box

import walkcore
from tests.town import grid_town, save
from walkcore import Scenario, ScenarioError
from walkcore.cli import main
from walkcore.features.plan.notes import sentences
from walkcore.features.plan.sites import site_context
from walkcore.model.saved import SavedScenario
from walkcore.service.answers import instance_for
from walkcore.service.cache import scenarios
from walkcore.service.request import Request
from walkcore.service.saved_plans import reopen, snapshot

WEST = Scenario("town/1", k=1, pins=[("school", "l120-10")])


def test_scenarios_are_saved_renamed_and_deleted_without_loss(cache):
    first = SavedScenario(WEST, name="It's; DROP TABLE scenarios", notes="ä")
    scenarios.save_scenario(cache, first)
    scenarios.save_scenario(cache, replace(first, name="Second"))
    with pytest.raises(ScenarioError, match="already called"):
        scenarios.save_scenario(cache, replace(first, name=" Second ", notes=""))
    with pytest.raises(ScenarioError, match="already called"):
        scenarios.rename_scenario(cache, "Second", first.name, "")
    scenarios.rename_scenario(cache, "Second", "Third", "new")
    assert scenarios.saved_scenarios(cache) == [replace(first, name="Third", notes="new"), first]
    scenarios.delete_scenario(cache, "Third")
    assert scenarios.saved_scenarios(cache) == [first]


def test_bulk_import_overwrites_nothing_and_repeats_nothing(cache, tmp_path, monkeypatch):
    for name in "AB":
        scenarios.save_scenario(cache, SavedScenario(WEST, name=name))
    assert main(["scenarios", "--export", str(tmp_path / "all.json")]) == 0
    monkeypatch.setenv("WALKCORE_DB", str(other := tmp_path / "other.duckdb"))
    scenarios.save_scenario(other, SavedScenario(WEST, name="A", notes="mine"))
    for _ in range(2):
        assert main(["scenarios", "--import", str(tmp_path / "all.json")]) == 0
    kept = [(saved.name, saved.notes) for saved in scenarios.saved_scenarios(other)]
    assert kept == [("B", ""), ("A (2)", ""), ("A", "mine")]


def test_a_saved_plan_keeps_lots_that_are_left_out_or_too_small_after_a_rebuild(town, tmp_path):
    scenario = Scenario("town/1", k=1, sites="lots")
    result = walkcore.solve(scenario)
    saved = snapshot(Request(instance_for(scenario), scenario), result)
    grocery, _, school = result.placements
    layers = grid_town()
    for outline, lot in layers["sites"]:
        if lot["id"] == grocery.site:
            layers["context"] = [(box(*outline.bounds), {"kind": "grounds", "use": "hospital"})]
        lot["area_m2"] = 900 if lot["id"] == school.site else None
    walkcore.build_region("town", save(tmp_path / "again", **layers))
    opened = reopen(saved)
    assert opened.result.placements == result.placements
    assert opened.result.score == pytest.approx(result.score)
    assert "no longer on offer by default" in sentences(opened.notes)[1]
    assert "a school on 900 m²" in sentences(opened.notes)[0]
    assert "on a hospital’s grounds" in site_context(
        opened.request.instance, opened.result.placements[0]
    )
    assert any("an institution’s" in note for note in sentences(opened.result.note_codes))


def test_after_a_rebuild_a_saved_scenario_says_what_has_gone(town, tmp_path):
    result = walkcore.solve(WEST)
    saved = snapshot(Request(instance_for(WEST), WEST), result)
    pin, lost, kept = result.placements
    layers = grid_town()
    layers["sites"] = [s for s in layers["sites"][::-1] if s[1]["id"] not in (pin.site, lost.site)]
    walkcore.build_region("town", save(tmp_path / "again", **layers))
    opened = reopen(saved)
    assert opened.request.scenario == replace(WEST, pins=[])
    assert opened.result.placements == (kept,)
    assert opened.result.score == pytest.approx(walkcore.evaluate(opened.request.scenario, [kept]))
    assert sentences(opened.notes)[0].endswith(f"left out: {pin.label} and {lost.label}.")


def test_the_command_line_takes_what_ifs_and_files(town, tmp_path, capsys):
    def solved(*words):
        assert main(["solve", *words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    file = str(tmp_path / "plan.json")
    first = solved("town/1", "-k", "1", "--pin", "school=l120-10", "--save", file)
    assert walkcore.read_scenario(file) == WEST
    assert first["score"] == solved(file)["score"] == walkcore.solve(WEST).score
    site = first["placements"][1]["site"]
    changed = replace(WEST, total=2, excluded=[site], weigh_by="equally")
    more = ["--total", "2", "--exclude", site, "--weigh-by", "equally"]
    assert solved(file, *more)["score"] == walkcore.solve(changed).score


def test_exports_hold_the_plan_and_keep_text_as_text(town, tmp_path):
    layers = grid_town()
    layers["sites"][0][1]["name"] = "=1+1 <img src=x> $\\frac$"
    walkcore.build_region("town", save(tmp_path / "again", **layers))
    result, file = walkcore.solve(WEST), tmp_path / "plan.json"
    walkcore.write_scenario(
        file, WEST, replace(result, placements=result.placements[:2]), name="<b>"
    )

    def exported(what, suffix):
        assert (
            main(["export", str(file), "--what", what, "-o", str(tmp_path / f"out.{suffix}")]) == 0
        )
        return tmp_path / f"out.{suffix}"

    assert pd.read_csv(exported("plan", "csv"))["label"][0].startswith("'=1+1")
    for suffix in ("geojson", "gpkg"):
        plan = gpd.read_file(exported("plan", suffix))
        assert plan["label"].tolist() == [p.label for p in result.placements[:2]]
        assert plan.geometry.x[1] == pytest.approx(result.placements[1].lon)
    homes = gpd.read_file(exported("homes", "gpkg"))
    mean = (homes["score_planned"] * homes["weight"]).sum() / homes["weight"].sum()
    assert mean == pytest.approx(walkcore.evaluate(WEST, result.placements[:2]), abs=1e-3)
    for what in ("map", "walks", "curve"):
        with Image.open(exported(what, "png")) as picture:
            assert picture.size == (1920, 1080)
    page = exported("handout", "html").read_text("utf-8")
    assert "<title>&lt;b&gt;</title>" in page
    assert "<img src=x>" not in page
    assert main(["export", str(file), "-o", str(tmp_path / "plan.png")]) == 1
