"""Draws a small map in metres and saves it as a real PBF file."""

import zlib
from itertools import pairwise
from xml.sax.saxutils import quoteattr

from pyrosm.proto import fileformat_pb2, osmformat_pb2

from walkcore.sources import read_layers

UNITS_PER_METRE = 90  # PBF counts in 1e-7 degrees, and the map lies beside the equator
ORIGIN = 10_000_000


class Extract:
    def __init__(self, path):
        self.path = path
        self.nodes = {}  # (x, y): (id, tags)
        self.ways = []
        self.outside = set()  # points that ways refer to but that the file lacks

    def node(self, x, y, **tags):
        return self.nodes.setdefault((x, y), (len(self.nodes) + 1, tags))[0]

    def way(self, *points, **tags):
        self.ways.append(([self.node(*point) for point in points], tags))

    def square(self, x, y, side, **tags):
        self.way((x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y), **tags)

    def read(self):
        header = osmformat_pb2.HeaderBlock(required_features=["OsmSchema-V0.6", "DenseNodes"])
        self.path.write_bytes(_blob("OSMHeader", header) + _blob("OSMData", self._block()))
        return read_layers(self.path)

    def xml(self):
        def tagged(tags):
            return "".join(
                f"<tag k={quoteattr(key.replace('__', ':'))} v={quoteattr(value)}/>"
                for key, value in tags.items()
            )

        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for point, (node_id, tags) in self.nodes.items():
            lon, lat = ((ORIGIN + axis * UNITS_PER_METRE) / 1e7 for axis in point)
            if point not in self.outside:
                lines.append(f'<node id="{node_id}" lon="{lon}" lat="{lat}">{tagged(tags)}</node>')
        for way_id, (refs, tags) in enumerate(self.ways, start=1):
            nodes = "".join(f'<nd ref="{ref}"/>' for ref in refs)
            lines.append(f'<way id="{way_id}">{nodes}{tagged(tags)}</way>')
        return "\n".join([*lines, "</osm>"])

    def _block(self):
        block, strings = osmformat_pb2.PrimitiveBlock(), {"": 0}

        def coded(tags):
            words = [
                word for key, value in tags.items() for word in (key.replace("__", ":"), value)
            ]
            return [strings.setdefault(word, len(strings)) for word in words]

        nodes = {point: node for point, node in self.nodes.items() if point not in self.outside}
        dense = block.primitivegroup.add().dense
        dense.id.extend(_deltas(node_id for node_id, _ in nodes.values()))
        dense.lon.extend(_deltas(ORIGIN + x * UNITS_PER_METRE for x, _ in nodes))
        dense.lat.extend(_deltas(ORIGIN + y * UNITS_PER_METRE for _, y in nodes))
        for _, tags in nodes.values():
            dense.keys_vals.extend([*coded(tags), 0])
        ways = block.primitivegroup.add().ways
        for way_id, (refs, tags) in enumerate(self.ways, start=1):
            codes = coded(tags)
            ways.add(id=way_id, refs=_deltas(refs), keys=codes[::2], vals=codes[1::2])
        block.stringtable.s.extend(word.encode() for word in strings)
        return block


def drawn_points(line):
    return [
        tuple(round((axis * 1e7 - ORIGIN) / UNITS_PER_METRE) for axis in xy) for xy in line.coords
    ]


def _deltas(numbers):
    return [after - before for before, after in pairwise([0, *numbers])]


def _blob(kind, message):
    raw = message.SerializeToString()
    blob = fileformat_pb2.Blob(raw_size=len(raw), zlib_data=zlib.compress(raw)).SerializeToString()
    header = fileformat_pb2.BlobHeader(type=kind, datasize=len(blob)).SerializeToString()
    return len(header).to_bytes(4, "big") + header + blob
