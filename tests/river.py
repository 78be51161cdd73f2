"""A made-up town on two banks, in metres. Its bridge is far to the east of most homes."""

from pyproj import Transformer
from shapely import LineString, Point, box

from tests.town import CRS, ORIGIN

_TO_DEGREES = Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)

BRIDGE = (LineString([(1800, 0), (1800, 100)]), {"name": "Old Bridge", "bridge": True})


def at(x, y):
    """Latitude and longitude."""
    return _TO_DEGREES.transform(x + ORIGIN[0], y + ORIGIN[1])[::-1]


def line(*points, **columns):
    return LineString(points), columns


def river_town(**more):
    """Homes are on the south bank. The grocery is across the water, beyond everyone's reach."""
    banks = [
        line((x, y), (x + 300, y), name=name)
        for y, name in ((-300, "Back Lane"), (0, "South Quay"), (100, "North Quay"))
        for x in range(-600, 1800, 300)
    ]
    sides = [line((x, -300), (x, 0), name=f"Cross {x}") for x in range(-600, 1801, 600)]
    homes = [
        (Point(x, y), {"id": f"h{x},{y}", "people": 10 + x // 50, "old": 3})
        for x in range(20, 900, 130)
        for y in (-12, -290)
    ]
    food = [(50, 110), (420, 112), (1700, -8), (700, -310), (1500, 108)]
    layers = {
        "network": [*banks, *sides, BRIDGE],
        "homes": homes,
        "sites": [
            (Point(x, y), {"id": f"lot{x}"}) for x, y in ((250, 115), (500, -20), (990, -280))
        ],
        "amenities": [
            (Point(-100, 110), {"id": "shop", "category": "grocery", "name": "Far Foods"}),
            (Point(1250, -10), {"id": "school", "category": "school"}),
            *((Point(x, y), {"id": f"food{x}", "category": "restaurant"}) for x, y in food),
        ],
        "areas": [(box(-650, -350, 1850, 150), {"id": 1, "name": "Banks"})],
        "context": [(box(-700, 20, 1900, 80), {"kind": "water", "name": "The Cut"})],
    }
    return {name: [*rows, *more.get(name, ())] for name, rows in layers.items()}
