from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString, Point, box

from tests.town import built, grid_town
from tests.toy import dense
from walkcore.ingest import read_layers
from walkcore.ingest.build import build_instances, entrances
from walkcore.model.evaluate import score
from walkcore.model.problem import allowed_sites, make_problem
from walkcore.model.scenario import Scenario


def groceries(*points):
    return [(Point(point), {"category": "grocery"}) for point in points]


def test_both_connecting_walks_count_and_amenities_beyond_the_boundary_too(tmp_path):
    instance = built(tmp_path, "planner", amenities=groceries((1730, 40), (2600, 0)))
    assert instance.existing_walks("grocery", 2)[0] == pytest.approx([10 + 1630 + 40, np.inf])
    assert len(instance.amenities) == 1


def test_neighbours_are_grouped_unless_one_is_far_from_the_street(tmp_path):
    homes = [((110, 10), 1), ((140, -20), 3), ((120, 200), 50), ((700, 10), 0)]
    instance = built(
        tmp_path,
        "planner",
        homes=[(Point(at), {"people": people, "low_income": people / 2}) for at, people in homes],
        sites=[(Point(1000, 0), {})],
    )
    assert instance.homes.weight.tolist() == [4, 50]
    assert instance.homes.groups["low_income"].tolist() == [2, 25]
    assert dense(instance.to_sites, 1)[:, 0] == pytest.approx([(900 + 3 * 880) / 4, 1080])
    assert not instance.facts.people_estimated


def test_people_are_estimated_from_type_size_and_floors(tmp_path):
    buildings = [("house", None), ("apartments", 30), ("hotel", 9)]
    homes = [
        (box(300 * n, 10, 300 * n + 20, 35), {"building": kind, "building:levels": levels})
        for n, (kind, levels) in enumerate(buildings)
    ]
    instance = built(tmp_path, "planner", homes=homes)
    assert instance.homes.weight == pytest.approx([2.5, 500 * 30 / 50])
    assert instance.facts.people_estimated


def test_scraps_are_dropped_and_islands_kept(tmp_path):
    lines = [[(0, 0), (3000, 0)], [(90, 60), (150, 60)], [(0, 300), (2500, 300)]]
    instance = built(
        tmp_path,
        "planner",
        network=[(LineString(line), {}) for line in lines],
        homes=[(Point(100, 55), {"people": 1}), (Point(100, 310), {"people": 2})],
        amenities=groceries((500, 0), (900, 300)),
    )
    assert instance.existing_walks("grocery", 1)[:, 0] == pytest.approx([455, 810])


def test_lines_join_at_a_shared_vertex_and_not_where_they_only_cross(tmp_path):
    lines = [[(0, 0), (600, 0), (3000, 0)], [(600, 0), (600, 200), (200, 200), (200, -300)]]
    network = [(LineString(line), {}) for line in lines]
    instance = built(tmp_path, "planner", network=network, amenities=groceries((200, -300)))
    assert instance.existing_walks("grocery", 1)[0] == pytest.approx([10 + 500 + 200 + 400 + 500])


def test_which_lots_take_which_category(tmp_path):
    lots = {
        "big": (box(0, 10, 50, 60), None),
        "middling": (box(100, 10, 140, 40), None),
        "small": (box(200, 10, 220, 30), None),
        "tiny": (box(300, 10, 310, 20), None),
        "unknown": (Point(400, 10), None),
        "garage": (box(500, 10, 550, 60), "underground"),
        "kerb": (box(600, 10, 650, 60), "street_side"),
        "staff": (box(810, 20, 860, 70), None),
    }
    instance = built(
        tmp_path,
        "planner",
        sites=[(shape, {"id": name, "parking": kind}) for name, (shape, kind) in lots.items()],
        amenities=[(box(800, 10, 950, 150), {"category": "school"})],
    )
    scenario = Scenario(instance.area, sites="lots")
    assert [set(instance.sites.id[row]) for row in allowed_sites(instance, scenario)] == [
        {"big", "middling", "unknown"},
        {"big", "middling", "small", "unknown"},
        {"big", "unknown"},
    ]
    every = allowed_sites(instance, replace(scenario, every_lot=True))[2]
    assert set(instance.sites.id[every]) == {"big", "unknown", "garage", "kerb", "staff"}


def test_sites_are_named_by_street_and_cross_street(tmp_path):
    sites = built(tmp_path, "planner", **grid_town()).sites
    lot = list(sites.id).index("l120-410")
    assert (sites.label[lot], sites.access[lot]) == (
        "Street 2 near Avenue 1 (70 m north-west)",
        "private",
    )
    assert sites.area_m2[lot] == pytest.approx(3000)
    assert "Corner of Avenue 3 and Street 4" in sites.label


def test_corners_are_the_default_only_where_mapped_lots_are_few_or_far(tmp_path):
    town = grid_town()
    mapped = [(shape, {"parking": "surface"}) for shape, _ in town["sites"]]
    far = [(Point(20 + n, 20), {"parking": "surface"}) for n in range(12)]
    defaults = [
        built(tmp_path, "planner", **town | {"sites": sites}).facts.corners_by_default
        for sites in (mapped, mapped[:8], far, town["sites"][:1])
    ]
    assert defaults == [False, True, True, False]


@pytest.mark.parametrize("rules", ["planner", "paper"])
def test_row_order_changes_nothing(tmp_path, rules):
    town = grid_town()
    backwards = {name: rows[::-1] for name, rows in town.items()}
    assert built(tmp_path, rules, **town).digest == built(tmp_path, rules, **backwards).digest


@pytest.mark.parametrize(("site", "parking"), [("way/7", True), ("vacant-7", False)])
def test_lots_are_called_parking_lots_only_if_they_are(tmp_path, site, parking):
    sites = [(Point(700, 10), {"id": site, "parking": "surface"})]
    assert built(tmp_path, "planner", sites=sites).facts.parking_lots == parking


def test_toronto_scores_today(real_data, monkeypatch):
    layers = read_layers(real_data / "toronto")
    areas = layers.areas[layers.areas["id"].isin(["43", "28", "135"])]
    homes = layers.homes.iloc[np.unique(layers.homes.sindex.query(areas.geometry)[1])]

    def scores():
        chosen = replace(layers, areas=areas, homes=homes)
        instances = build_instances("toronto", chosen, rules=["planner"])
        facts = {(i.facts.data_edge, i.facts.corners_by_default) for i in instances}
        assert facts == {("far", False)}
        return {i.area: score(make_problem(i, Scenario(i.area)), ()) for i in instances}

    by_default = {"toronto/135": 40.5, "toronto/28": 63.1, "toronto/43": 72.7}
    assert scores() == pytest.approx(by_default, abs=0.2)
    # Release 1 measured to the middle of a school. The edge of its grounds is nearer.
    monkeypatch.setattr(entrances, "LARGE_OUTLINE_M", np.inf)
    to_middles = {"toronto/135": 39, "toronto/28": 61, "toronto/43": 71}
    assert scores() == pytest.approx(to_middles, abs=2)
