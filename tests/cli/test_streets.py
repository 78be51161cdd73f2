"""Changing the streets and homes from the command line and the API, through the cache."""

import json
from dataclasses import replace

import pytest
from geopandas import GeoDataFrame
from shapely import LineString

import walkcore
from tests.cli.test_commands import printed
from tests.river import at, river_town
from tests.town import save
from walkcore.cli import main
from walkcore.model.saved import SavedScenario, from_link, to_link

RIVER = walkcore.Scenario("river/1")


@pytest.fixture
def sources(tmp_path, without_samples):
    walkcore.build_region("river", folder := save(tmp_path / "river", **river_town()))
    return folder


def words(*numbers):
    return " ".join(map(str, numbers))


def add_line(folder, *points):
    line = LineString([at(*point)[::-1] for point in points])
    GeoDataFrame(geometry=[line], crs=4326).to_file(folder.parent / "path.geojson")
    return f"build drawn --from {folder} --add network {folder.parent / 'path.geojson'}"


def test_a_suggestion_tried_as_a_flag_gains_what_it_claims(sources, capsys):
    [best] = json.loads(printed(capsys, "paths river/1 --json --count 1"))
    assert list(best)[:6] == ["start", "end", "length_m", "gain", "people_helped", "crosses"]
    assert best == walkcore.suggest_paths(RIVER)[0].to_dict()
    ends = words(*best["start"][::-1], *best["end"][::-1])
    tried = json.loads(printed(capsys, f"solve river/1 --add-path {ends} --json"))
    assert tried["baseline"] - walkcore.evaluate(RIVER) == pytest.approx(best["gain"], abs=1e-6)
    assert "It crosses water (The Cut)." in printed(capsys, "paths river/1")
    for options, reason in (
        ("--rules paper", "needs planner rules"),
        ("--count 0", "from 1 to 20"),
    ):
        assert main(f"paths river/1 {options}".split()) == 1
        assert reason in capsys.readouterr().err


def test_the_changes_last_through_a_file_a_link_a_sweep_and_the_handout(sources, capsys, tmp_path):
    flags = (
        f"--add-path {words(*at(200, 0), *at(200, 100))} --close-path {words(*at(450, 0))} "
        f"--step-free --add-homes {words(*at(1700, -280), 5000)} -k 1"
    )
    file = tmp_path / "plan.json"
    result = json.loads(printed(capsys, f"solve river/1 {flags} --json --save {file}"))
    said = " ".join(result["notes"])
    assert "For today’s residents alone" in said
    assert "The new homes for 5,000 people near Back Lane" in said
    assert "in new places" in said
    scenario = walkcore.read_scenario(file)
    assert from_link(to_link(SavedScenario(scenario))).scenario == scenario
    assert scenario.added_homes == ((*at(1700, -280), 5000),)
    assert walkcore.home_scores(scenario).loc["development/1", "weight"] == 5000
    assert walkcore.solve(replace(scenario, speed=1.0)).cached
    header, row = printed(capsys, f"sweep river/1 {flags}").splitlines()
    assert float(row.split(",")[header.split(",").index("score")]) == pytest.approx(result["score"])
    printed(capsys, f"report {file} -o {tmp_path / 'handout.html'}")
    assert "Added a path from South Quay to North Quay" in (tmp_path / "handout.html").read_text(
        "utf-8"
    )


def test_a_line_from_a_file_drawn_4_m_short_joins_as_the_what_if_does(sources, capsys):
    assert "joins nothing" not in printed(capsys, add_line(sources, (200, 4), (200, 96)))
    what_if = walkcore.evaluate(replace(RIVER, added_paths=[(*at(200, 4), *at(200, 96))]))
    assert walkcore.evaluate(walkcore.Scenario("drawn/1")) == pytest.approx(what_if, abs=1e-3)
    assert what_if > walkcore.evaluate(RIVER) + 10
    assert "1 line joins nothing" in printed(capsys, add_line(sources, (200, 30), (200, 70)))


def test_a_cache_of_release_1_takes_the_changes_and_says_what_it_lacks(
    release_1, without_samples, capsys
):
    said = printed(capsys, f"solve town/1 --add-path {words(*at(0, 0), *at(200, 200))} --step-free")
    assert "283 m long, in place of a 400 m walk" in said
    assert "does not say where there are steps" in said
    assert "built by an earlier version" in said
    assert "built by an earlier version" in printed(capsys, "paths town/1 --longest 300")
