"""Picks objects out of a file's tables, by their tags and by a box, in little memory.

An object is kept unless all its nodes lie beyond one side of the box. So a road that crosses the
box and a lake that encloses it are kept, though neither has a node inside.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from walkcore.errors import SourceError
from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.sources.osm.opl import SCHEMAS, flat
from walkcore.sources.osm.spots import NOWHERE, to_lon_lat
from walkcore.sources.osm.tables import MOST_NODES, Tables

_Bits = NDArray[np.uint8]
_ALL_SIDES = 0b1111  # a bit for each side of the box that something lies beyond
_AREA_RELATION = "(^|,)type=(multipolygon|boundary|site)(,|$)"


@dataclass(frozen=True)
class Picked:
    """Each table is sorted by id, without repeats, and every way has its `spots`."""

    nodes: pa.RecordBatch
    ways: pa.RecordBatch
    relations: pa.RecordBatch
    members: pa.RecordBatch  # the relations' ways

    def where(self, wanted: Callable[[pa.Array], Bools]) -> "Picked":
        kept = (
            rows.filter(wanted(rows["tags"])) for rows in (self.nodes, self.ways, self.relations)
        )
        nodes, ways, relations = kept
        is_member = np.isin(self.members["id"].to_numpy(), flat(relations["ways"])[0])
        return Picked(nodes, ways, relations, self.members.filter(is_member))


def pick(tables: Tables, wanted: Callable[[pa.Array], Bools], box: Floats | None = None) -> Picked:
    """The objects whose tags are `wanted`, and that may touch the box."""
    sides = None if box is None else _Sides(tables, box)

    def chosen(kind: str) -> Iterator[pa.RecordBatch]:
        for batch in tables.batches(kind):
            near = batch if sides is None else batch.filter(sides.of_rows(kind, batch) == 0)
            yield near.filter(wanted(near["tags"]))

    nodes, ways, relations = (_gathered(chosen(kind), kind, tables.name) for kind in SCHEMAS)
    relations = relations.filter(pc.match_substring_regex(relations["tags"], _AREA_RELATION))
    member_ids = np.unique(flat(relations["ways"])[0])
    members = _gathered(_with_ids(tables, "way", member_ids), "way", tables.name)
    node_ids = np.unique(np.concatenate([flat(some["nodes"])[0] for some in (ways, members)]))
    located = _gathered(_with_ids(tables, "node", node_ids), "node", tables.name)
    return Picked(nodes, _with_spots(ways, located), relations, _with_spots(members, located))


def positions(ids: Ints, among: Ints) -> Ints:
    """Where each id is in the sorted `among`, or -1."""
    if not len(among):
        return np.full(len(ids), -1)
    at = np.minimum(np.searchsorted(among, ids), len(among) - 1)
    return np.where(among[at] == ids, at, -1)


class _Sides:
    """For every node and way of the file, the sides of the box that it lies wholly beyond."""

    def __init__(self, tables: Tables, box: Floats) -> None:
        self._tables, self._box = tables, box
        self._nodes = self._index("node")
        self._ways = self._index("way")

    def of_rows(self, kind: str, batch: pa.RecordBatch) -> _Bits:
        if kind == "node":
            return self._of_spots(batch["spot"].to_numpy())
        ids, owner = flat(batch["nodes" if kind == "way" else "ways"])
        starts, sides = self._nodes if kind == "way" else self._ways
        of_parts = sides[np.searchsorted(starts, ids, "right")]
        if kind == "way":
            spots = own_spots(batch)
            of_parts[spots != NOWHERE] = self._of_spots(spots[spots != NOWHERE])
        shared = np.full(len(batch), _ALL_SIDES, dtype=np.uint8)
        first = np.flatnonzero(np.diff(owner, prepend=-1))
        shared[owner[first]] = np.bitwise_and.reduceat(of_parts, first)
        return shared

    def _of_spots(self, spots: Ints) -> _Bits:
        (lon, lat), (west, south, east, north) = to_lon_lat(spots).T, self._box
        beyond = (lon < west, lat < south, lon > east, lat > north)
        return np.asarray(sum(side.view(np.uint8) << bit for bit, side in enumerate(beyond)))

    def _index(self, kind: str, *, in_order: bool = True) -> tuple[Ints, _Bits]:
        """The ids at which the sides change, and the sides before, between and after them.

        Neighbours by id were mostly drawn together, so a sorted file has few such ids. An id that
        the file lacks takes its neighbour's sides, which at worst keeps an object too many.
        """
        starts, sides, last = [np.zeros(0, np.int64)], [np.zeros(0, np.uint8)], -np.inf
        for batch in self._tables.batches(kind):
            ids, found = batch["id"].to_numpy(), self.of_rows(kind, batch)
            changes = np.ones(len(ids), dtype=bool)
            if in_order:
                if ids[0] <= last or (np.diff(ids) <= 0).any():
                    return self._index(kind, in_order=False)
                changes[1:], last = found[1:] != found[:-1], ids[-1]
            starts.append(ids[changes])
            sides.append(found[changes])
        all_starts = np.concatenate(starts)
        order = np.argsort(all_starts, kind="stable")
        return all_starts[order], np.r_[np.uint8(_ALL_SIDES), np.concatenate(sides)[order]]


def own_spots(ways: pa.RecordBatch) -> Ints:
    """For each node of each way, the spot that the way itself gives."""
    has_spots = np.repeat(
        ways["spots"].is_valid().to_numpy(False), ways["nodes"].value_lengths().to_numpy()
    )
    spots = np.full(len(has_spots), NOWHERE)
    spots[has_spots] = ways["spots"].flatten().to_numpy()
    return spots


def _with_ids(tables: Tables, kind: str, ids: Ints) -> Iterator[pa.RecordBatch]:
    for batch in tables.batches(kind) if len(ids) else ():
        yield batch.filter(positions(batch["id"].to_numpy(), ids) >= 0)


def _gathered(batches: Iterable[pa.RecordBatch], kind: str, name: str) -> pa.RecordBatch:
    """Of an object that is given twice, as Overpass may, the last."""
    kept, size = [pa.RecordBatch.from_pylist([], SCHEMAS[kind])], 0
    for batch in batches:
        kept.append(batch)
        # A node is shared by few ways, so the ways' lists tell the size before the nodes are read.
        size += len(batch["nodes"].flatten()) // 2 if kind == "way" else len(batch)
        if size > MOST_NODES:
            raise SourceError(
                f"The part of {name} that is needed has over {MOST_NODES:,} nodes, which is too "
                "many to build. Choose a smaller study area."
            )
    whole = pa.concat_batches(kept)
    _, from_end = np.unique(whole["id"].to_numpy()[::-1], return_index=True)
    return whole.take(len(whole) - 1 - from_end)


def _with_spots(ways: pa.RecordBatch, nodes: pa.RecordBatch) -> pa.RecordBatch:
    at = positions(flat(ways["nodes"])[0], nodes["id"].to_numpy())
    spots = np.where(at >= 0, np.r_[nodes["spot"].to_numpy(), NOWHERE][at], own_spots(ways))
    lists = pa.ListArray.from_arrays(ways["nodes"].offsets, spots)
    return ways.set_column(ways.schema.get_field_index("spots"), "spots", lists)
