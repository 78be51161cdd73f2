"""Any OpenStreetMap file as a plain PBF file, so that one reader and one set of rules serve all."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, Any

from walkcore.errors import SourceError
from walkcore.progress import Progress
from walkcore.sources.osm.pbf_writer import write_pbf
from walkcore.sources.osm.xml import parse_xml

MOST_PBF_BYTES = 500 * 2**20
MOST_XML_BYTES = 4 * 2**30

_PLAIN = (".osm.pbf", ".pbf", ".osm.xml", ".osm")
OSM_SUFFIXES = tuple(
    plain + packed for plain in _PLAIN for packed in ("", ".gz", ".bz2", ".xz", ".zip")
)

_CHUNK_BYTES = 2**20
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


def is_osm_file(path: Path) -> bool:
    return path.name.lower().endswith(OSM_SUFFIXES)


def place_name(path: Path) -> str:
    """ "Smalltown" for Smalltown.osm.bz2."""
    ending = next((end for end in OSM_SUFFIXES if path.name.lower().endswith(end)), path.suffix)
    return path.name[: len(path.name) - len(ending)] or path.name


@contextmanager
def as_pbf(path: Path, progress: Progress) -> Iterator[Path]:
    """The content decides the format, since browsers unpack downloads and keep their names."""
    with ExitStack() as stack:
        try:
            raw = stack.enter_context(path.open("rb"))
            size, content = path.stat().st_size, _unpacked(raw, path.name, stack)
            first = content.read(_CHUNK_BYTES)
            is_pbf = b"OSMHeader" in first[:32] or (
                ".pbf" in path.name.lower() and b"<osm" not in first[:1000]
            )

            def chunks(most: int) -> Iterator[bytes]:
                total = 0
                for chunk in chain([first], iter(lambda: content.read(_CHUNK_BYTES), b"")):
                    total += len(chunk)
                    _require_at_most(max(total, size), most, path.name)
                    progress(raw.tell() / max(size, 1), f"Reading {path.name}")
                    yield chunk

            if is_pbf and content is raw and path.suffix == ".pbf":
                _require_at_most(size, MOST_PBF_BYTES, path.name)
                plain = path
            else:
                plain = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "plain.osm.pbf"
                with plain.open("wb") as file:
                    if is_pbf:
                        file.writelines(chunks(MOST_PBF_BYTES))
                    else:
                        write_pbf(parse_xml(chunks(MOST_XML_BYTES), path.name), file)
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or "it is damaged or cut short"
            raise SourceError(f"{path.name} cannot be read: {cause}.") from error
        yield plain


def _unpacked(raw: IO[bytes], name: str, stack: ExitStack) -> IO[bytes]:
    start = raw.read(8)
    raw.seek(0)
    if start.startswith(b"PK"):
        archive = stack.enter_context(zipfile.ZipFile(raw))
        members = [
            member
            for member in archive.namelist()
            if member.lower().endswith(_PLAIN) and not member.startswith("__MACOSX/")
        ]
        if len(members) != 1:
            raise SourceError(f"{name} must hold one .osm or .osm.pbf file, not {len(members)}.")
        return stack.enter_context(archive.open(members[0]))
    for magic, opener in _OPENERS.items():
        if start.startswith(magic):
            stream: IO[bytes] = stack.enter_context(opener(raw))
            return stream
    return raw


def _require_at_most(size: int, most: int, name: str) -> None:
    if size > most:
        raise SourceError(
            f"{name} is over the limit of {most / 2**20:,.0f} MB, unpacked. Cut it to one city."
        )
