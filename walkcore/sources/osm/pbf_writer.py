"""Writes elements in the PBF format, the only one that pyrosm reads."""

import zlib
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import IO, Any

import numpy as np

from walkcore.sources.osm.xml import Elements, Tags

_PER_BLOCK = 8000
_UNITS_PER_DEGREE = 1e7


def write_pbf(elements: Elements, file: IO[bytes]) -> None:
    from pyrosm.proto import osmformat_pb2

    schema: Any = osmformat_pb2
    header = schema.HeaderBlock(required_features=["OsmSchema-V0.6", "DenseNodes"])
    file.write(_blob("OSMHeader", header))
    ids, rows = np.unique(elements.node_id, return_index=True)
    lon, lat = (
        np.round(np.asarray(axis)[rows] * _UNITS_PER_DEGREE).astype(np.int64)
        for axis in (elements.lon, elements.lat)
    )

    def blocks(count: int) -> Iterator[tuple[Any, "_Strings", slice]]:
        for first in range(0, count, _PER_BLOCK):
            block, strings = schema.PrimitiveBlock(), _Strings({"": 0})
            yield block.primitivegroup.add(), strings, slice(first, first + _PER_BLOCK)
            block.stringtable.s.extend(word.encode() for word in strings)
            file.write(_blob("OSMData", block))

    for group, strings, part in blocks(len(ids)):
        for target, column in zip(("id", "lon", "lat"), (ids, lon, lat), strict=True):
            getattr(group.dense, target).extend(np.diff(column[part], prepend=0).tolist())
        codes: list[int] = []
        for node in ids[part].tolist():
            if node in elements.node_tags:
                codes += strings.coded(elements.node_tags[node])
            codes.append(0)
        group.dense.keys_vals.extend(codes)

    ways = sorted(elements.ways)
    for group, strings, part in blocks(len(ways)):
        for way in ways[part]:
            refs, tags = elements.ways[way]
            codes = strings.coded(tags)
            group.ways.add(id=way, refs=_deltas(refs), keys=codes[::2], vals=codes[1::2])

    relations = sorted(elements.relations)
    for group, strings, part in blocks(len(relations)):
        for relation in relations[part]:
            members, tags = elements.relations[relation]
            codes = strings.coded(tags)
            group.relations.add(
                id=relation,
                keys=codes[::2],
                vals=codes[1::2],
                types=[kind for kind, _, _ in members],
                memids=_deltas([member for _, member, _ in members]),
                roles_sid=[strings[role] for _, _, role in members],
            )


class _Strings(dict[str, int]):
    """A block's table of words. Number 0 is the empty word, and also ends a node's tags."""

    def __missing__(self, word: str) -> int:
        return self.setdefault(word, len(self))

    def coded(self, tags: Tags) -> list[int]:
        return [self[word] for tag in tags.items() if all(tag) for word in tag]


def _deltas(numbers: Sequence[int]) -> list[int]:
    return [after - before for before, after in pairwise([0, *numbers])]


def _blob(kind: str, message: Any) -> bytes:
    from pyrosm.proto import fileformat_pb2

    schema: Any = fileformat_pb2
    raw = message.SerializeToString()
    blob: bytes = schema.Blob(
        raw_size=len(raw), zlib_data=zlib.compress(raw, 1)
    ).SerializeToString()
    header: bytes = schema.BlobHeader(type=kind, datasize=len(blob)).SerializeToString()
    return len(header).to_bytes(4, "big") + header + blob
