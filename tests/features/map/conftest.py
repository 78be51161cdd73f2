import pytest
from shapely import LineString, Point, box

import walkcore
from tests.town import save
from walkcore import Scenario
from walkcore.service.answers import instance_for
from walkcore.service.outcome import outcome_of
from walkcore.service.regions import building

HIGH_STREET = {"name": "High <b>St", "highway": "primary"}
VILLAGE = {
    "network": [
        *((LineString([(x, 0), (x + 500, 0)]), HIGH_STREET) for x in range(0, 2000, 500)),
        (LineString([(500, 0), (500, -300)]), {"name": "شارع النيل", "highway": "residential"}),
        (LineString([(1000, 0), (1000, -300)]), {"highway": "footway", "tunnel": True}),
    ],
    "homes": [
        (box(100, 10, 130, 40), {"id": "near", "people": 2}),
        (box(1800, 10, 1830, 40), {"id": "far", "people": 9}),
        (Point(900, 10), {"id": "no-footprint", "people": 4}),
    ],
    "amenities": [
        (Point(50, 5), {"id": "a", "category": "grocery", "name": "Apples"}),
        (Point(50, 5), {"id": "b", "category": "grocery", "name": "Bread"}),
    ],
    "sites": [(box(1700, 10, 1760, 70), {"id": "lot"})],
    "areas": [(box(-50, -400, 2050, 400), {"id": 1, "name": "One"})],
    "context": [
        (
            box(300, 100, 900, 350).difference(box(500, 150, 700, 300)),
            {"kind": "water", "name": "Mill Pond"},
        ),
        (LineString([(0, -350), (2000, -350)]), {"kind": "rail"}),
        (box(200, 10, 220, 30), {"kind": "building"}),
    ],
}


@pytest.fixture(scope="package")
def village_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("village")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WALKCORE_DB", str(folder / "cache.duckdb"))
        patch.setattr(building, "build_samples", lambda progress: None)
        walkcore.build_region("village", save(folder / "sources", **VILLAGE))
    return folder / "cache.duckdb"


@pytest.fixture
def solved(cache, village_cache, monkeypatch, without_samples):
    """Gives the outcome of a new grocery in the village."""
    monkeypatch.setenv("WALKCORE_DB", str(village_cache))

    def outcome(**choices):
        asked = {"k": 1, "categories": ["grocery"], "sites": "lots"} | choices
        scenario = Scenario("village/1", **asked)
        return outcome_of(instance_for(scenario), scenario, walkcore.solve(scenario))

    return outcome
