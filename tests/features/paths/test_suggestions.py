"""Suggested paths gain what they claim, and go where a path could."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString, Point, box

from tests.river import at, river_town
from tests.town import grid_town, save
from walkcore.features.paths.candidates import Terrain, candidate_links
from walkcore.features.paths.gains import link_gains, suggest
from walkcore.features.paths.suggestions import idea_sentences, ideas_explained
from walkcore.ingest import read_layers
from walkcore.ingest.build import build_instances
from walkcore.ingest.build.scenery import build_shapes
from walkcore.model.evaluate import objective_value
from walkcore.model.instance import HOME, NO_SCENERY
from walkcore.model.scenario import Scenario
from walkcore.model.scoring import for_scoring
from walkcore.service.request import Request

PLAIN = Scenario("made-up/1")
QUESTIONS = [
    {},
    {"choice": "single"},
    {"weigh_by": "old", "weights": {"grocery": 0}},
    {"reach": 1200},
    {"objective": "coverage", "categories": ["grocery", "restaurant"], "within": 10},
    {"closed": ["food420"], "closed_paths": [at(450, 0)], "added_homes": [(*at(1500, -20), 90)]},
]


def prepared(folder, layers):
    """The instance, with all the region's shapes as its context."""
    layers = read_layers(save(folder, **layers))
    shapes = build_shapes(layers)
    shapes = replace(shapes, kind=np.where(shapes.kind == HOME, "", shapes.kind))
    instance = build_instances("made-up", layers, rules=["planner"])[0]
    return instance, replace(NO_SCENERY, context=shapes)


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    return prepared(tmp_path_factory.mktemp("river"), river_town())


def today(instance, scenario, *paths):
    request = Request(instance, replace(scenario, added_paths=[*scenario.added_paths, *paths]))
    return objective_value(*for_scoring(request.instance, request.scenario, ()))


def ideas_for(instance, scenery, scenario=PLAIN):
    return suggest(Request(instance, scenario).instance, scenario, scenery, 5, 150)


@pytest.mark.parametrize("settings", [*QUESTIONS, {"favour": 10}])
def test_a_suggestion_gains_what_it_claims_and_no_plain_bridge_gains_much_more(river, settings):
    instance, scenario = river[0], replace(PLAIN, **settings)
    paths, before = ideas_for(*river, scenario).paths, today(instance, scenario)
    gains = [today(instance, scenario, path.ends) - before for path in paths]
    assert [path.gain for path in paths] == pytest.approx(gains, abs=1e-6)
    assert gains == sorted(gains, reverse=True)
    bridges = [(*at(x, 0), *at(x, 100)) for x in range(-300, 901, 150)]
    assert gains[0] >= 0.9 * max(today(instance, scenario, ends) - before for ends in bridges) > 0


@pytest.fixture(scope="module")
def two_bridges(tmp_path_factory):
    near = [(Point(1000, 110), {"id": "shop", "category": "grocery"})]
    layers = river_town(network=[(LineString([(-300, 0), (-300, 100)]), {})])
    layers["amenities"] = near + layers["amenities"][1:]
    return prepared(tmp_path_factory.mktemp("river"), layers)


@pytest.mark.parametrize("settings", QUESTIONS[:5])
def test_the_gain_without_a_new_search_is_the_gain_with_one(two_bridges, settings):
    instance, scenery = two_bridges
    scenario, terrain = replace(PLAIN, **settings), Terrain(instance, scenery)
    spots, links = candidate_links(instance.streets, terrain, 150)
    found = {gain.link: gain.total for gain in link_gains(instance, scenario, spots, links)}
    assert found
    for link in range(0, len(links.start), len(links.start) // 8):
        ends = terrain.degrees(spots.xy[[links.start[link], links.end[link]]])[:, ::-1].ravel()
        gain = today(instance, scenario, ends) - today(instance, scenario)
        assert found.get(link, 0) == pytest.approx(gain, abs=2e-3)


def test_suggestions_are_apart_and_say_what_they_cross(river):
    ideas = ideas_for(*river)
    best, middles = ideas.paths[0], [np.add(path.start, path.end)[0] / 2 for path in ideas.paths]
    assert (np.diff(np.sort(middles)) > at(99, 0)[1] - at(0, 0)[1]).all()
    assert best.crosses == ("water",)
    assert 0 < best.people_helped <= river[0].homes.people.sum()
    assert "It crosses water (The Cut)." in idea_sentences(river[0], PLAIN, best)
    said = ideas_explained(ideas)
    assert "a place to go and look" in said
    assert ideas.known_buildings == "none"


def test_a_link_takes_the_one_gap_between_buildings(tmp_path):
    sheds = [(box(a, 84, b, 94), {"kind": "building"}) for a, b in ((-700, 590), (610, 1790))]
    instance, scenery = prepared(tmp_path, river_town(context=sheds))
    ideas = ideas_for(instance, scenery)
    [path] = ideas.paths
    assert not any(
        LineString([path.start, path.end]).intersects(box(*at(a, 84)[::-1], *at(b, 94)[::-1]))
        for a, b in ((400, 590), (610, 800))
    )
    assert abs(path.start[0] - at(600, 0)[1]) < 0.001
    assert ideas.known_buildings == "all"


def test_a_full_grid_needs_no_path(tmp_path):
    instance, scenery = prepared(tmp_path, grid_town())
    ideas = ideas_for(instance, scenery)
    assert ideas.paths == ()
    assert "No link of up to 150 m was found" in ideas_explained(ideas)
