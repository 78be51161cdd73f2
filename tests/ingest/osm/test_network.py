from tests.ingest.osm.extract import drawn_points

WALKABLE = [
    {"highway": "cycleway", "foot": "designated"},
    {"highway": "cycleway"},
    {"highway": "footway", "bridge": "yes"},
    {"highway": "primary", "sidewalk": "separate", "foot": "use_sidepath"},
    {"highway": "pedestrian", "area": "yes"},
    {"highway": "residential", "access": "private"},
    {"highway": "service", "access": "no", "foot": "yes"},
    {"highway": "busway", "foot": "yes"},
]
NOT_WALKABLE = [
    {"highway": "motorway"},
    {"highway": "motorway_link"},
    {"highway": "trunk", "motorroad": "yes"},
    {"highway": "cycleway", "foot": "no"},
    {"highway": "construction", "foot": "yes"},
    {"highway": "proposed"},
    {"highway": "busway"},
    {"highway": "footway", "access": "private"},
    {"highway": "service", "service": "driveway", "access": "private"},
    {"highway": "residential", "access": "no"},
]


def test_only_walkable_ways_are_kept(blank):
    for row, tags in enumerate(WALKABLE + NOT_WALKABLE):
        blank.way((0, row), (90, row), name=str(tags), **tags)
    assert blank.read().network["name"].tolist() == list(map(str, WALKABLE))


def test_ways_are_split_where_walkable_ways_share_a_node(blank):
    blank.way((0, 0), (10, 5), (20, 0), (30, 0), (40, 0), highway="residential")
    blank.way((20, -9), (20, 0), (20, 9), highway="footway")
    blank.way((30, 0), (30, 9), highway="motorway_link")
    blank.way((35, -9), (35, 9), highway="footway", bridge="yes")
    assert list(map(drawn_points, blank.read().network.geometry)) == [
        [(0, 0), (10, 5), (20, 0)],
        [(20, 0), (30, 0), (40, 0)],
        [(20, -9), (20, 0)],
        [(20, 0), (20, 9)],
        [(35, -9), (35, 9)],
    ]


def test_a_way_is_split_where_it_meets_itself(blank):
    blank.way((0, 0), (10, 0), (20, 5), (20, -5), (10, 0), highway="service")
    assert list(map(drawn_points, blank.read().network.geometry)) == [
        [(0, 0), (10, 0)],
        [(10, 0), (20, 5), (20, -5), (10, 0)],
    ]
