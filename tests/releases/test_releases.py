"""What each released format stored still opens whole."""

import json
import lzma
from pathlib import Path

import pytest

import walkcore
from tests.ui.driver import opened, text
from walkcore.model.saved import from_link
from walkcore.model.scenario import SCENARIO_VERSION
from walkcore.planning.saved_plans import read_scenarios, reopen
from walkcore.store.connection import SCHEMA_VERSION, reading
from walkcore.store.instances import load_instance, stored_areas
from walkcore.store.results import find_results
from walkcore.store.scenarios import saved_scenarios

HERE = Path(__file__).parent


@pytest.fixture(params=sorted(HERE.glob("cache-*")), ids=lambda folder: folder.name)
def release(request, cache):
    cache.parent.mkdir()
    cache.write_bytes(lzma.decompress((request.param / "cache.duckdb.xz").read_bytes()))
    return request.param


def test_the_current_formats_are_kept():
    assert (HERE / f"cache-{SCHEMA_VERSION}-scenario-{SCENARIO_VERSION}").is_dir()


def test_the_cache_the_file_and_the_links_give_the_same_plans_and_scores(release, cache):
    scores = json.loads((release / "scores.json").read_text("utf-8"))
    links = [line.removeprefix("?s=") for line in (release / "links.txt").read_text().split()]
    kept = read_scenarios(release / "scenarios.json")
    assert [saved.name for saved in kept] == list(scores)
    assert kept == saved_scenarios(cache)[::-1] == list(map(from_link, links))

    with reading(cache) as connection:
        questions = connection.execute("SELECT instance, scenario FROM results").fetchall()
    stored = sorted(result.score for result in find_results(cache, questions).values())
    assert stored == sorted(figures["score"] for figures in scores.values())

    assert [area.name for area in walkcore.list_areas("town")] == ["West", "East", "Moor"]
    for saved in kept:
        again = reopen(saved)
        assert (again.request.scenario, again.notes) == (saved.scenario, ())
        found = {"baseline": again.result.baseline, "score": again.result.score}
        assert found == pytest.approx(scores[saved.name])

    figures = scores[kept[1].name]
    assert "from {baseline:.1f} to {score:.1f}".format(**figures) in text(
        opened("explore", s=links[1])
    )


def test_a_loaded_instance_keeps_its_digest_and_its_results_are_served(release, cache):
    for area in stored_areas(cache):
        assert load_instance(cache, area.digest).digest == area.digest
    scores = json.loads((release / "scores.json").read_text("utf-8"))
    for saved in read_scenarios(release / "scenarios.json"):
        result = walkcore.solve(saved.scenario)
        assert (result.cached, result.score) == (True, scores[saved.name]["score"])
