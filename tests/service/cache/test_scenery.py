import numpy as np
import pytest
from shapely import LineString, MultiPolygon, Point, box

import walkcore
from tests.town import save
from walkcore.service.cache.connection import reading
from walkcore.service.cache.instances import load_instance, stored_areas
from walkcore.service.cache.scenery import load_scenery, load_surroundings
from walkcore.service.regions.rebuilding import undo

LAKE = box(300, 100, 600, 300).difference(box(400, 150, 500, 250))
FOOTPRINTS = {f"{x} High St": box(x, 10, x + 10, 20) for x in (100, 110, 900, 1600)}
LAYERS = {
    "network": [(LineString([(x, 0), (x + 500, 0)]), {}) for x in range(0, 9000, 500)],
    "homes": [(shape, {"id": at, "address": at, "people": 2}) for at, shape in FOOTPRINTS.items()],
    "amenities": [(Point(0, 5), {"category": "grocery"})],
    "sites": [(box(700, 10, 760, 70), {"id": "lot"})],
    "areas": [
        (box(-50, -400, 1200, 400), {"id": 1, "name": "One"}),
        (box(1200, -400, 9000, 400), {"id": 2, "name": "Two"}),
    ],
    "context": [
        (LAKE, {"kind": "water", "name": "Lake"}),
        (MultiPolygon([box(0, 90, 9, 99), box(20, 90, 29, 99)]), {"kind": "green", "name": "Park"}),
        (LineString([(8000, 50), (8500, 50)]), {"kind": "rail", "name": "Far line"}),
        (box(200, 10, 220, 30), {"kind": "building", "name": "Office"}),
        (box(100, 10, 110, 20), {"kind": "building", "name": "A home again"}),
    ],
}


@pytest.fixture
def build(cache, tmp_path, without_samples):
    def digests(**changes):
        walkcore.build_region("town", save(tmp_path / "sources", **LAYERS | changes))
        return {area.rules: area.digest for area in stored_areas(cache) if area.name == "One"}

    return digests


def test_an_area_gets_the_shapes_around_it_with_its_own_rows(build, cache):
    for digest in build().values():
        instance, scenery = load_instance(cache, digest), load_scenery(cache, digest)
        context = scenery.context
        assert sorted(context.name) == ["Lake", "Office", "Park", "Park"]
        [lake] = np.flatnonzero(context.kind == "water")
        first, end = context.first_ring[lake : lake + 2]
        assert np.diff(context.rings.starts[first : end + 1]).tolist() == [5, 5]

        rows = dict(zip(scenery.homes.name, scenery.home_row, strict=True))
        assert rows.pop("1600 High St") == -1
        assert len(rows) == 3
        assert all(address in instance.homes.addresses[row] for address, row in rows.items())
        [site] = scenery.site_row
        assert scenery.lots.rings.lon.mean() == pytest.approx(instance.sites.lon[site], abs=0.004)
        assert not instance.sites.corner[site]
        assert sorted(load_surroundings(cache, digest).name) == ["Far line", "Lake", "Park", "Park"]


def test_new_scenery_gives_new_addresses_and_goes_when_it_is_undone(build, cache):
    before = build()
    assert build() == before
    after = build(context=[(LAKE, {"kind": "water", "name": "Pond"})])
    assert set(after.values()).isdisjoint(before.values())
    undo(stored_areas(cache)[0].region)
    with reading(cache) as connection:
        assert connection.execute("SELECT count(*) FROM scenery").fetchall() == [(10,)]
