"""Overpass, Nominatim and Toronto's portal in miniature, on loopback, with a made-up map."""

import json
import re
import threading
from collections import defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
import shapely

from walkcore.download import web

LON, LAT = 10.0, 50.0
HTML_PAGE = b"<!DOCTYPE html><html><body><h1>Down for maintenance</h1></body></html>"
TIMED_OUT = 'runtime error: Query timed out in "query" at line 1 after 241 seconds.'
_LINING = [(a + 20, b + 45) for a in range(-1200, 1201, 400) for b in range(-1200, 1200, 100)]
HOUSES = [*_LINING, *((y, x) for x, y in _LINING)]


class Map:
    """Elements as Overpass writes them, drawn in metres from an origin."""

    def __init__(self, lon=LON, lat=LAT):
        self.origin, self.nodes, self.ways, self.relations = (lon, lat), {}, [], []

    def degrees(self, x, y):
        return round(self.origin[0] + x / 71_700, 7), round(self.origin[1] + y / 111_230, 7)

    def node(self, x, y, **tags):
        lon, lat = self.degrees(x, y)
        new = {"type": "node", "id": len(self.nodes) + 1, "lon": lon, "lat": lat}
        return self.nodes.setdefault((x, y), new | ({"tags": tags} if tags else {}))["id"]

    def way(self, *points, **tags):
        nodes = [self.node(*point) for point in points]
        self.ways.append({"type": "way", "id": len(self.ways) + 1, "nodes": nodes, "tags": tags})
        return len(self.ways)

    def square(self, x, y, side, **tags):
        corners = [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]
        return self.way(*corners, **tags)

    def multipolygon(self, way, **tags):
        members = [{"type": "way", "ref": way, "role": "outer"}]
        number, tags = len(self.relations) + 1, tags | {"type": "multipolygon"}
        self.relations.append({"type": "relation", "id": number, "members": members, "tags": tags})

    @property
    def elements(self):
        return [*self.nodes.values(), *self.ways, *self.relations]


def village():
    """Streets every 400 m out to 3.2 km, houses on the middle ones, and a grocery 1.6 km east."""
    drawn, lines = Map(), range(-3200, 3201, 400)
    for a in lines:
        for b in lines[:-1]:
            drawn.way((a, b), (a, b + 400), highway="residential", name=f"Avenue {a}")
            drawn.way((b, a), (b + 400, a), highway="residential", name=f"Street {a}")
    for x, y in HOUSES:
        drawn.square(x, y, 10, building="house")
    drawn.node(1605, 10, shop="supermarket", name="Corner Foods")
    drawn.node(5, 390, amenity="restaurant", name="Noodles")
    drawn.multipolygon(drawn.square(-390, 100, 90), amenity="school", name="Hill School")
    drawn.square(100, 10, 60, amenity="parking")
    return drawn


class Internet:
    """`faults[path]` lists what goes wrong with the next requests there; None is a good reply."""

    def __init__(self):
        self.elements, self.places, self.packages, self.files = village().elements, {}, {}, {}
        self.faults, self.requests = defaultdict(list), []
        self.release = threading.Event()
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.internet = self
        self.url = f"http://127.0.0.1:{self.server.server_port}"

    def asked(self, path):
        return [request for request in self.requests if request["path"] == path]

    def add_place(self, name, shape):
        (west, south, east, north), centre = shape.bounds, shape.centroid
        self.places[name] = {
            "display_name": f"{name}, Some County",
            "importance": 0.5,
            "lon": str(centre.x),
            "lat": str(centre.y),
            "boundingbox": list(map(str, (south, north, west, east))),
            "geojson": shapely.geometry.mapping(shape),
        }

    def publish(self, package, name, content, **more):
        path = f"/files/{len(self.files)}"
        self.files[path] = content
        resource = {"name": name, "format": "GeoJSON", "url": self.url + path}
        self.packages.setdefault(package, []).append(resource | {"datastore_active": False} | more)
        return path

    def reply(self, path, asked):
        if path == "/interpreter":
            stamp = {"timestamp_osm_base": "2025-03-11T10:49:00Z"}
            return {"version": 0.6, "osm3s": stamp, "elements": self._selected(asked["data"])}
        if path == "/search":
            return [self.places[asked["q"]]] if asked["q"] in self.places else []
        if path.endswith("/package_show") and asked["id"] in self.packages:
            return {"success": True, "result": {"resources": self.packages[asked["id"]]}}
        return self.files.get(path)

    def _selected(self, query):
        """Tag filters within boxes, and then what the matches are made of."""
        known = {(element["type"], element["id"]): element for element in self.elements}

        def family(element):
            parts = [("node", node) for node in element.get("nodes", ())]
            parts += [(member["type"], member["ref"]) for member in element.get("members", ())]
            return [element, *(kin for part in parts for kin in family(known[part]))]

        statement = r'(way|nwr)\["([\w:]+)"(?:~"([^"]+)")?\]\(([-\d.,]+)\);'
        assert re.fullmatch(rf"\[out:json\]\[timeout:\d+\];\(({statement})+\);.*", query)
        by_key = defaultdict(list)
        for kind, key, values, box in re.findall(statement, query):
            by_key[key].append((kind, values, list(map(float, box.split(",")))))
        found = {}
        for element in self.elements:
            for key, value in element.get("tags", {}).items():
                for kind, values, (south, west, north, east) in by_key.get(key, ()):
                    if kind in ("nwr", element["type"]) and re.search(values, value):
                        kin = family(element)
                        nodes = (one for one in kin if "lat" in one)
                        if any(
                            south <= n["lat"] <= north and west <= n["lon"] <= east for n in nodes
                        ):
                            found |= {(one["type"], one["id"]): one for one in kin}
        return list(found.values())


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        internet, url = self.server.internet, urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        asked = {key: values[0] for key, values in parse_qs(form or url.query).items()}
        internet.requests.append({"path": url.path, "agent": self.headers["User-Agent"], **asked})
        fault = internet.faults[url.path].pop(0) if internet.faults[url.path] else None
        if isinstance(fault, int | bytes):
            return self._send(*((fault, HTML_PAGE) if isinstance(fault, int) else (200, fault)))
        if fault == "hang":
            internet.release.wait()
        if (reply := internet.reply(url.path, asked)) is None:
            return self._send(404, HTML_PAGE)
        if fault == "remark":
            reply |= {"elements": reply["elements"][:50], "remark": TIMED_OUT}
        body = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        half = body[: len(body) // 2]
        if fault == "cut off":
            return self._send(200, half, length=len(body))
        return self._send(200, half if fault == "cut off unnoticed" else body)

    do_POST = do_GET

    def _send(self, status, body, length=None):
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """While it lasts, every download goes to the server that it gives, and retries do not wait."""
    internet = Internet()
    threading.Thread(target=internet.server.serve_forever, args=(0.01,), daemon=True).start()
    with pytest.MonkeyPatch.context() as patch:
        for service in ("OVERPASS", "NOMINATIM", "TORONTO"):
            patch.setenv(f"WALKCORE_{service}_URL", internet.url)
        patch.setenv("no_proxy", "*")
        patch.setattr(web, "WAITS_S", (0,) * len(web.WAITS_S))
        try:
            yield internet
        finally:
            internet.release.set()
            internet.server.shutdown()
            internet.server.server_close()


@pytest.fixture(autouse=True)
def internet():
    with serving() as served:
        yield served
