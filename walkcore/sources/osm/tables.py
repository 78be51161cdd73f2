"""Reads a file once, with osmium, into tables on disk that are quick to go through again.

A region has tens of millions of objects: too many to hand to Python one by one. osmium's own sets
of ids cannot pick a town out of them either, as they take 1.6 GB for today's range of node ids. So
osmium writes the objects out as lines, a part at a time, and Arrow makes columns of those.
"""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import osmium
import pyarrow as pa
import pyarrow.compute as pc

from walkcore.errors import SourceError, shortened
from walkcore.model.arrays import Floats
from walkcore.progress import Progress, portion
from walkcore.sources.osm.opl import SCHEMAS, parse_lines
from walkcore.sources.osm.spots import NOWHERE, to_lon_lat
from walkcore.sources.osm.unpack import plain_file

MOST_NODES = 6_000_000  # in what is built: about 60 MB of PBF

_OPL = "opl,add_metadata=version,locations_on_ways=true"  # the version tells what is deleted
_PART_BYTES, _BATCH_BYTES = 2**26, 2**22
_OPL_PER_BYTE = {"pbf": 9, "xml": 0.5}  # roughly, for the progress bar
_NAMES_A_LOOK = 200
_OSMIUM_ERRORS = (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError)


class NoStreetsError(SourceError):
    """The map has nothing to walk on, in the study area if there is one."""


@dataclass(frozen=True)
class Tables:
    name: str  # the file's
    folder: Path

    def batches(self, kind: str) -> Iterator[pa.RecordBatch]:
        """The nodes, ways or relations, in the file's order, with the columns of `opl.SCHEMAS`."""
        with pa.OSFile(str(self.folder / kind)) as file:
            yield from pa.ipc.open_stream(file)

    def extent(self) -> Floats:
        """West, south, east and north."""
        spots = (batch["spot"] for batch in self.batches("node"))
        on_ways = (batch["spots"].flatten() for batch in self.batches("way"))
        corners = []
        for some in (each.to_numpy() for source in (spots, on_ways) for each in source):
            if len(xy := to_lon_lat(some[some != NOWHERE])):
                corners += [xy.min(axis=0), xy.max(axis=0)]
        if not corners:
            raise NoStreetsError(f"{self.name} has no streets or paths to walk on.")
        return np.concatenate([np.min(corners, axis=0), np.max(corners, axis=0)])


@contextmanager
def read_tables(path: Path, progress: Progress, *, whole: bool = False) -> Iterator[Tables]:
    """A file that is to be built `whole` is refused as soon as it proves too large for that."""
    with TemporaryDirectory(prefix="walkcore-") as scratch:
        tables = Tables(path.name, Path(scratch))
        plain, form = plain_file(path, tables.folder, portion(progress, 0.0, 0.1))
        expected, done, nodes = plain.stat().st_size * _OPL_PER_BYTE[form], 0, 0
        with ExitStack() as stack:
            packed = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
            writers = {}
            for kind, schema in SCHEMAS.items():
                file = stack.enter_context(pa.OSFile(str(tables.folder / kind), "wb"))
                writers[kind] = stack.enter_context(pa.ipc.new_stream(file, schema, options=packed))
            for lines in stack.enter_context(closing(_lines(plain, form, tables))):
                done += lines.nbytes
                progress(0.1 + 0.9 * min(done / expected, 1), f"Reading {path.name}")
                for kind, writer in writers.items():
                    if len(batch := parse_lines(lines, kind)):
                        _require_located(batch, path.name)
                        writer.write_batch(batch)
                        nodes += _count_nodes(batch)
                if whole and nodes > MOST_NODES:
                    raise SourceError(
                        f"{path.name} is too large to build whole: it has over {MOST_NODES:,} "
                        "nodes. Choose a study area in it, by a place's name, a point or a "
                        "boundary.",
                        hint="Add --place NAME, --point LAT LON --radius M, or --boundary FILE.",
                    )
        yield tables


def _lines(plain: Path, form: str, tables: Tables) -> Generator[pa.Array, None, None]:
    for part in _parts(plain, form, tables):
        with part.open("rb") as file:
            while text := file.read(_BATCH_BYTES) + file.readline():
                ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")).astype(np.int32)
                starts = np.r_[np.int32(0), ends + 1]
                buffers = [None, pa.py_buffer(starts), pa.py_buffer(text)]
                with_ends = pa.Array.from_buffers(pa.binary(), len(ends), buffers)
                yield pc.binary_slice(with_ends, 0, -1)


def _parts(plain: Path, form: str, tables: Tables) -> Iterator[Path]:
    """One file of OPL, filled again and again."""
    part, pool = tables.folder / "part", osmium.io.ThreadPool(2, 4)
    kinds = osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION
    try:
        with osmium.io.Reader(osmium.io.File(plain, form), kinds, pool) as reader:
            # Only the few named objects come up to Python, which is the chance to pause.
            named, is_over = osmium.OsmFileIterator(reader, osmium.filter.KeyFilter("name")), False
            while not is_over:
                target = osmium.io.File(part, _OPL)
                with osmium.SimpleWriter(target, 2**20, overwrite=True, thread_pool=pool) as writer:
                    named.set_filtered_handler(writer)
                    for count, found in enumerate(named):
                        writer.add(found)
                        if count % _NAMES_A_LOOK == 0 and part.stat().st_size > _PART_BYTES:
                            break
                    else:
                        is_over = True
                yield part
    except _OSMIUM_ERRORS as error:
        raise SourceError(
            f"{tables.name} cannot be read as OpenStreetMap {form.upper()} "
            f"({shortened(str(error))}). If it is damaged or cut short, download it again."
        ) from error


def _count_nodes(batch: pa.RecordBatch) -> int:
    if "spots" in batch.schema.names:
        return len(batch["spots"].flatten())
    return len(batch) if "spot" in batch.schema.names else 0


def _require_located(batch: pa.RecordBatch, name: str) -> None:
    if "spot" in batch.schema.names and (lost := batch["spot"].to_numpy() == NOWHERE).any():
        raise SourceError(
            f"{name}: node {batch['id'].to_numpy()[lost][0]} has no coordinates, or they are out "
            "of range."
        )
