"""Crossings, mending and what the stored streets hold."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import Point, box

from tests.network.test_snapping import WIDE, barrier, line, walk
from tests.town import built, save
from walkcore.ingest import read_layers
from walkcore.ingest.build import build_instances
from walkcore.model.ids import corners_of
from walkcore.network.graph import CROSSING
from walkcore.network.segments import NearestLines, Segments


def street_with_pavements(folder, street, *, more=(), pavement=None, context=()):
    """The home and the shop face each other, 1,000 m from where the pavements join the street."""
    pavement = pavement or {"highway": "footway", "footway": "sidewalk"}
    network = [
        line((-1000, 0), (1000, 0), **street),
        line((-1000, 0), (-1000, 8), (1000, 8), (1000, 0), **pavement),
        line((-1000, 0), (-1000, -8), (1000, -8), (1000, 0), **pavement),
        *more,
    ]
    shop, home = (Point(0, -20), {"category": "grocery"}), (Point(0, 20), {"people": 1})
    layers = {"amenities": [shop], "homes": [home], "areas": WIDE, "context": list(context)}
    return built(folder, "planner", network=network, **layers)


@pytest.mark.parametrize("pavement", [None, {"highway": "path"}])
def test_a_quiet_street_is_crossed_by_ways_that_are_no_corners_and_are_not_drawn(
    tmp_path, pavement
):
    instance = street_with_pavements(tmp_path, {"highway": "residential"}, pavement=pavement)
    streets = instance.streets
    assert 40 <= walk(instance) <= 91
    assert len(corners_of(streets).lon) == 2
    assert instance.sites.corner.sum() == 1  # the other is outside the area
    assert len(streets.drawn.starts) - 1 == np.sum(streets.kind != CROSSING) < len(streets.kind)
    assert instance.facts.report.tallies[0].read == 3


@pytest.mark.parametrize(
    "street",
    [
        {"street": {"highway": "trunk"}},
        {"street": {"highway": "primary"}},
        {"street": {}},
        {"street": {"highway": "residential", "tunnel": True}},
        {"street": {"highway": "residential", "bridge": True}},
        {"street": {"highway": "tertiary"}, "context": [barrier("wall", [(-990, 5), (990, 5)])]},
        {
            "street": {"highway": "tertiary"},
            "more": [line((-1000, 0), (-990, -5), (990, -5), (1000, 0), highway="tertiary")],
        },
    ],
    ids=["trunk", "primary", "unknown", "tunnel", "bridge", "wall", "dual carriageway"],
)
def test_other_streets_are_crossed_only_where_the_map_says(tmp_path, street):
    assert walk(street_with_pavements(tmp_path, **street)) > 2000


@pytest.mark.parametrize("overshoot", [50, 0])
def test_streets_that_only_cross_get_their_junctions(tmp_path, overshoot):
    ends, blocks = (-overshoot, 800 + overshoot), (0, 400, 800)
    network = [line(*((x, at) for x in ends)) for at in blocks]
    network += [line(*((at, y) for y in ends)) for at in blocks]
    shop = [(Point(410, 500), {"category": "grocery"})]
    home = [(Point(300, 410), {"people": 1})]
    instance = built(tmp_path, "planner", network=network, amenities=shop, homes=home, areas=WIDE)
    assert walk(instance) == pytest.approx(220)
    assert any("taken for a junction" in note for note in instance.facts.notes)


@pytest.mark.parametrize("other", [[(201.5, 0), (3000, 0)], [(200.8, -1500), (200.8, 1500)]])
@pytest.mark.parametrize(
    ("exact", "fenced", "joined"),
    [(False, False, True), (True, False, False), (False, True, False)],
)
def test_a_gap_is_closed_unless_the_map_is_exact_or_a_fence_stands_in_it(
    tmp_path, other, exact, fenced, joined
):
    folder = save(
        tmp_path,
        network=[line((-2500, 0), (200, 0)), line(*other)],
        homes=[(Point(100, 10), {"people": 1})],
        amenities=[(Point(300, 50), {"category": "grocery"})],
        context=[barrier("wall", [(200.4, -9), (200.4, 9)], barrier=fenced)],
        areas=WIDE,
    )
    layers = replace(read_layers(folder), exact_network=exact, origin="town.osm")
    (instance,) = build_instances("town", layers, rules=["planner"])
    assert np.isfinite(walk(instance)) == joined


def test_steps_are_known_only_where_the_data_has_them(tmp_path):
    assert not built(tmp_path, "planner").facts.knows_steps
    network = [line((0, 0), (900, 0), highway="primary"), line((900, 0), (900, 9), highway="steps")]
    instance = built(tmp_path, "planner", network=network, areas=[(box(0, 0, 200, 50), {"id": 1})])
    assert instance.facts.knows_steps
    assert instance.streets.kind[instance.streets.steps].tolist() == ["steps"]


def test_the_nearest_line_is_the_one_that_shapely_finds():
    random = np.random.default_rng(0)
    lines = shapely.linestrings(
        random.uniform(0, 2000, (60, 1, 2)) + random.normal(0, 40, (60, 4, 2))
    )
    origins = random.uniform(-500, 2500, (400, 2))
    found = NearestLines(Segments(lines)).nearest(origins)
    expected = shapely.distance(shapely.points(origins), shapely.multilinestrings(lines))
    assert np.hypot(*(found.xy - origins).T) == pytest.approx(expected)
