"""Each case has a street along y = 0 and one home at (100, 10), unless it says otherwise."""

import numpy as np
import pytest
from shapely import LineString, MultiPoint, MultiPolygon, Point, box

from tests.town import built
from walkcore.network import snapping

WIDE = [(box(-900, -900, 3000, 900), {"id": 1, "name": "Wide"})]
MAIN = [(0, 0), (3000, 0)]
# A second street, 60 m north of the first. The two meet only at x = 1000.
BEHIND = [(0, 60), (1000, 60), (1000, 0)]
RING = [(0, 0), (0, 400), (600, 400), (600, 0)]


def line(*points, **columns):
    return LineString(points), columns


def barrier(kind, shape, **columns):
    return (LineString(shape) if isinstance(shape, list) else shape), {"kind": kind, **columns}


def door(x, y, use="main"):
    return Point(x, y), {"kind": "entrance", "use": use}


def town(folder, amenity, streets=(), *, category="grocery", home=(100, 10), **layers):
    network = [line((0, 0), (600, 0), (1000, 0), (3000, 0), highway="primary"), *streets]
    home = Point(home) if isinstance(home, tuple) else home
    given = {
        "network": network,
        "homes": [(home, {"id": "home", "people": 2})],
        "amenities": [(amenity, {"id": "place", "category": category})],
        "areas": WIDE,
    }
    return built(folder, "planner", **given | layers)


def walk(instance):
    assert len(instance.to_amenities.metres) <= 1, "a place counts once"
    return instance.to_amenities.metres.min(initial=np.inf)


def about(metres):
    return pytest.approx(metres, abs=13)


@pytest.mark.parametrize(
    ("home", "metres"),
    [((300, -10), 40), ((-10, 200), 25), ((610, 300), 25), ((200, 410), 20)],
)
def test_an_open_park_is_reached_from_every_side_despite_a_gate(tmp_path, home, metres):
    park, gate = box(15, 30, 585, 390), [door(15, 50)]
    instance = town(tmp_path, park, [line(*RING)], category="park", home=home, context=gate)
    assert walk(instance) == about(metres)


def test_a_park_is_reached_though_its_middle_is_far_away(tmp_path):
    assert walk(town(tmp_path, box(0, -9000, 9000, -20), category="park")) == about(30)


def test_a_path_just_inside_a_park_does_not_hide_the_street_outside(tmp_path):
    inner = line((1000, 0), (1000, -22), (10, -22), highway="steps")
    assert walk(town(tmp_path, box(0, -300, 1100, -20), [inner], category="park")) == about(30)


def test_a_park_is_not_entered_through_the_gardens_that_back_on_to_it(tmp_path):
    houses = [(box(x, -25, x + 12, -15), {"people": 0}) for x in range(0, 500, 20)]
    homes = [(Point(100, 10), {"people": 1}), *houses]
    instance = town(tmp_path, box(0, -300, 700, -45), category="park", homes=homes)
    assert walk(instance) == pytest.approx(10 + 400 + 45, abs=25)


SCHOOL = box(10, 10, 590, 390)
FENCE = barrier("wall", SCHOOL)


@pytest.mark.parametrize(
    ("context", "paths", "metres"),
    [
        ([], [], 20),
        ([FENCE], [], 20),  # it has a gate somewhere
        ([door(400, 10)], [], 10 + 300 + 10),
        ([FENCE, door(300, 390)], [], 10 + 100 + 400 + 300 + 10),
        ([FENCE, door(100, 30), door(400, 10, "gate")], [], 10 + 300 + 10),
        ([door(400, 10, "service")], [], 20),
        ([FENCE], [line((600, 0), (500, 100))], 10 + 500 + 14),
    ],
    ids=["open", "no gate", "door", "back gate", "door behind fence", "service door", "path"],
)
def test_a_school_is_reached_at_its_entrances_or_else_its_edge(tmp_path, context, paths, metres):
    streets = [line(*RING), *paths]
    instance = town(tmp_path, SCHOOL, streets, category="school", home=(100, -10), context=context)
    assert walk(instance) == about(metres)


@pytest.mark.parametrize(
    "shape",
    [
        MultiPoint([(2000, -10), (150, -10), (900, 800)]),
        MultiPolygon([box(1500, -400, 2000, -10), box(145, -15, 155, -5)]),
        MultiPolygon([box(1500, -400, 2000, -10), box(150, -110, 250, -10)]),
    ],
)
def test_a_place_in_parts_is_reached_at_the_nearest_and_counts_once(tmp_path, shape):
    assert walk(town(tmp_path, shape)) == about(70)


@pytest.mark.parametrize("level", ["tunnel", "bridge"])
def test_nothing_joins_a_tunnel_under_it_or_a_bridge_over_it(tmp_path, level):
    other = line((0, 20), (1000, 20), (1000, 0), **{level: True})
    instance = town(tmp_path, Point(300, 20), [other], home=(100, 20), sites=[(Point(200, 20), {})])
    assert (walk(instance), instance.to_sites.metres[0]) == pytest.approx((240, 140))
    assert getattr(instance.streets, level).sum() == 1


def test_a_bridge_over_a_park_is_no_way_in(tmp_path):
    over = line((0, 0), (0, -900), bridge=True)
    instance = town(tmp_path, box(-100, -700, 100, -500), [over], category="park")
    assert walk(instance) == np.inf


@pytest.mark.parametrize(
    ("between", "metres"),
    [
        (barrier("water", box(-500, 45, 900, 55)), 50),
        (barrier("water", [(-500, 50), (900, 50)]), 50),
        (barrier("rail", [(-500, 50), (900, 50)]), 50),
        (barrier("motorway", [(-500, 50), (900, 50)]), 50),
        (barrier("wall", [(-500, 50), (900, 50)]), 50),
        (barrier("rail", [(-500, 50), (900, 50)], barrier=False), 20 + 900 + 60 + 900 + 10),
    ],
)
def test_a_home_joins_the_nearest_street_on_its_own_side(tmp_path, between, metres):
    instance = town(tmp_path, Point(100, -10), [line(*BEHIND)], home=(100, 40), context=[between])
    assert walk(instance) == pytest.approx(metres)


@pytest.mark.parametrize("kind", ["water", "rail", "motorway"])
def test_a_home_that_reaches_no_street_is_listed_with_the_reason(tmp_path, kind):
    context = [barrier(kind, [(-900, 20), (2000, 20)])]
    (lost,) = town(tmp_path, Point(0, 0), home=(100, 40), context=context).facts.report.stranded
    assert (lost.id, lost.reason in snapping.STRANDED, kind in lost.reason) == ("home", True, True)


def test_a_pond_is_walked_round_and_a_garden_fence_has_a_gate(tmp_path):
    pond = [barrier("water", box(80, 10, 120, 30))]
    round_it = town(tmp_path, Point(100, 0), home=(100, 50), context=pond).homes.joins
    assert 70 < round_it.connector_m[0] < 85
    fence = [barrier("wall", box(80, 10, 120, 70))]
    assert walk(town(tmp_path, Point(100, 0), home=(100, 50), context=fence)) == pytest.approx(50)


CANAL = [barrier("water", box(-500, 40, 900, 58))]


def test_a_houseboat_goes_ashore_at_its_own_bank(tmp_path):
    bridge = line((0, 0), (95, 30), (95, 60), bridge=True)
    boat = [(Point(100, 44), {"people": 2, "building": "houseboat"})]
    instance = town(tmp_path, Point(100, 0), [line(*BEHIND), bridge], homes=boat, context=CANAL)
    assert walk(instance) == pytest.approx(44)


def test_a_boat_in_a_harbour_goes_ashore_and_a_house_on_an_islet_does_not(tmp_path):
    coast = [barrier("water", [(2000, 20), (-900, 20)], use="coastline")]
    assert walk(town(tmp_path, Point(100, 0), home=(100, 40), context=coast)) == pytest.approx(40)
    assert not len(town(tmp_path, Point(100, 0), home=(100, 120), context=coast).homes)


def test_a_shop_on_a_bridge_or_deep_in_a_passage_joins_it(tmp_path):
    bridge = line((600, 0), (600, 60), bridge=True)
    assert walk(town(tmp_path, Point(605, 50), [bridge], context=CANAL)) == pytest.approx(565)
    passage = line((600, 0), (600, 500), tunnel=True, highway="footway")
    assert walk(town(tmp_path, Point(605, 400), [passage])) == pytest.approx(915)


def test_a_shop_in_a_station_is_reached_over_the_tracks(tmp_path):
    context = [barrier("rail", [(-900, 30), (2000, 30)]), barrier("building", box(50, 20, 150, 60))]
    assert walk(town(tmp_path, Point(100, 50), context=context)) == pytest.approx(60)
