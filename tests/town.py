"""Made-up places, drawn in metres and saved as sources folders."""

from dataclasses import replace
from functools import cache

import geopandas as gpd
import shapely
from shapely import LineString, Point, box

from walkcore.ingest import read_layers
from walkcore.ingest.build import build_instances
from walkcore.ingest.build.scenery import build_shapes

CRS, ORIGIN = "EPSG:32631", (500_000, 5_000_000)


def save(folder, **layers):
    """Each layer is a list of (geometry, {column: value})."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in layers.items():
        shapes = [shapely.transform(shape, lambda xy: xy + ORIGIN) for shape, _ in rows]
        columns = [values for _, values in rows] or {"category": [], "kind": []}
        gpd.GeoDataFrame(columns, geometry=shapes, crs=CRS).to_parquet(folder / f"{name}.parquet")
    return folder


def built(folder, rules, **layers):
    """The first area's instance. The layers not given are those of a plain 3 km street."""
    street = {
        "network": [(LineString([(x, 0), (x + 500, 0)]), {}) for x in range(0, 3000, 500)],
        "homes": [(Point(100, 10), {"people": 1})],
        "amenities": [],
        "areas": [(box(-50, -400, 1200, 400), {"id": 1, "name": "One"})],
    }
    read = read_layers(save(folder, **street | layers))
    instance = build_instances("made-up", read, rules=[rules])[0]
    shapes = cache(lambda: build_shapes(read))
    return replace(instance, surroundings=lambda _: shapes())


def _address(x, y):
    return {"address": f"{x // 10 + 6} Street {y // 200}"}


def grid_town():
    """Two areas on a 200 m grid, and a third with nobody in it. The only grocery is in East."""
    blocks = range(0, 2401, 200)
    network = [
        segment
        for a in blocks
        for b in blocks[:-1]
        for segment in (
            (LineString([(a, b), (a, b + 200)]), {"name": f"Avenue {a // 200}"}),
            (LineString([(b, a), (b + 200, a)]), {"name": f"Street {a // 200}"}),
        )
    ]
    homes = [
        (
            Point(x + 60, y + 15),
            {"id": f"h{x}-{y}", "people": 4 + x // 200, "low_income": 1} | _address(x, y),
        )
        for x in blocks[:-1]
        for y in blocks[:10]
    ]
    sites = [
        (box(x, y, x + 50, y + 60), {"id": f"l{x}-{y}", "access": "private" if x < 600 else None})
        for x in range(120, 2400, 400)
        for y in range(10, 2000, 400)
    ]
    amenities = [
        (Point(1410, 1005), {"category": "grocery", "name": "Corner Foods"}),
        (Point(205, 1790), {"category": "school", "name": "Hill School"}),
        (Point(805, 410), {"category": "restaurant", "name": "Noodles"}),
        (Point(805, 410), {"category": "restaurant", "name": "Dumplings"}),
        (Point(405, 610), {"category": "park", "name": "The Green"}),
    ]
    areas = [
        (box(-20, -20, 1190, 1990), {"id": 1, "name": "West"}),
        (box(1190, -20, 2420, 1990), {"id": 2, "name": "East"}),
        (box(-20, 1990, 2420, 2420), {"id": 3, "name": "Moor"}),
    ]
    return {
        "network": network,
        "homes": homes,
        "sites": sites,
        "amenities": amenities,
        "areas": areas,
    }
