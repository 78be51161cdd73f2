"""Draws a small map in metres and saves it as a real PBF file."""

from xml.sax.saxutils import quoteattr

import osmium

from walkcore.ingest.osm import read_extract
from walkcore.ingest.study_area import StudyArea

UNITS_PER_METRE = 90  # PBF counts in 1e-7 degrees, and the map lies beside the equator
ORIGIN = 10_000_000


class Extract:
    def __init__(self, path):
        self.path = path
        self.nodes = {}  # (x, y): (id, tags)
        self.ways, self.relations = [], []
        self.outside = set()  # points that ways refer to but that the file lacks

    def node(self, x, y, **tags):
        return self.nodes.setdefault((x, y), (len(self.nodes) + 1, tags))[0]

    def way(self, *points, **tags):
        self.ways.append(([self.node(*point) for point in points], tags))
        return len(self.ways)

    def square(self, x, y, side, **tags):
        corners = (x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)
        return self.way(*corners, **tags)

    def relation(self, *members, **tags):
        """Each member is a way's id and its role."""
        self.relations.append((members, {"type": "multipolygon"} | tags))

    def save(self, form="pbf", *handlers):
        with osmium.SimpleWriter(osmium.io.File(self.path, form), overwrite=True) as writer:
            osmium.apply(osmium.io.FileBuffer(self.xml().encode(), "osm"), *handlers, writer)
        return self.path

    def read(self, **study_area):
        return read_extract(self.save(), study_area=StudyArea(**study_area))

    def xml(self):
        def tagged(tags):
            return "".join(
                f"<tag k={quoteattr(key.replace('__', ':'))} v={quoteattr(value)}/>"
                for key, value in tags.items()
            )

        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for point, (node_id, tags) in self.nodes.items():
            lat, lon = lat_lon(*point)
            if point not in self.outside:
                lines.append(f'<node id="{node_id}" lon="{lon}" lat="{lat}">{tagged(tags)}</node>')
        for way_id, (refs, tags) in enumerate(self.ways, start=1):
            nodes = "".join(f'<nd ref="{ref}"/>' for ref in refs)
            lines.append(f'<way id="{way_id}">{nodes}{tagged(tags)}</way>')
        for number, (members, tags) in enumerate(self.relations, start=1):
            ways = "".join(f'<member type="way" ref="{w}" role="{role}"/>' for w, role in members)
            lines.append(f'<relation id="{number}">{ways}{tagged(tags)}</relation>')
        return "\n".join([*lines, "</osm>"])


def drawn_points(line):
    return [
        tuple(round((axis * 1e7 - ORIGIN) / UNITS_PER_METRE) for axis in xy) for xy in line.coords
    ]


def lat_lon(x, y):
    return tuple((ORIGIN + axis * UNITS_PER_METRE) / 1e7 for axis in (y, x))
