"""A made-up Toronto: the 31 areas as squares of the village, and a City network within it."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import osmium
import shapely

from tests.internet import Map, hamlet
from walkcore.ingest.download.overpass import _objects
from walkcore.ingest.download.toronto import AREA_IDS

NEIGHBOURHOODS = "Neighbourhoods - historical 140 - 4326.geojson"
NETWORK = "Pedestrian Network Data - 4326.geojson"
DRAWN = Map()


def geojson(rows):
    features = [
        {"type": "Feature", "properties": values, "geometry": shapely.geometry.mapping(shape)}
        for shape, values in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def square(x, y, side):
    return shapely.box(*DRAWN.degrees(x, y), *DRAWN.degrees(x + side, y + side))


def hamlet_pbf():
    """One street with a house and a grocery, at the village's origin."""
    with TemporaryDirectory() as folder:
        with osmium.SimpleWriter(path := Path(folder, "hamlet.osm.pbf")) as writer:
            xml = f'<osm version="0.6">{"".join(_objects(hamlet().elements))}</osm>'
            for each in osmium.FileProcessor(osmium.io.FileBuffer(xml.encode(), "osm")):
                writer.add(each)
        return path.read_bytes()


def publish_toronto(internet, network_name=NETWORK, ids=AREA_IDS):
    """The city ends 1,210 m east of the origin, so the village's grocery lies beyond it."""
    areas = [
        (
            square(-1190 + 400 * (place % 6), -1190 + 400 * (place // 6), 400),
            {"AREA_SHORT_CODE": f"{code:03}", "AREA_NAME": f"Ward ({code})"},
        )
        for place, code in enumerate([1, 4, 7, 8, 9, *ids])
    ]
    lines = range(-1200, 1201, 400)
    paths = [
        (shapely.LineString([DRAWN.degrees(x + 4, y + 4) for x, y in ends]), {"ROAD_TYPE": "Local"})
        for a in lines
        for b in lines[:-1]
        for ends in ([(a, b), (a, b + 400)], [(b, a), (b + 400, a)])
    ]
    internet.publish("neighbourhoods", "Neighbourhoods - 4326.geojson", geojson(areas[:3]))
    internet.publish("neighbourhoods", NEIGHBOURHOODS, geojson(areas))
    internet.publish("pedestrian-network", "Pedestrian Network", b"_id,geo", datastore_active=True)
    return internet.publish("pedestrian-network", network_name, geojson(paths))
