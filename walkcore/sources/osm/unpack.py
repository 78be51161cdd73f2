"""Any OpenStreetMap file as one that osmium reads.

A plain PBF goes to it as it is. osmium opens no zip, no xz and no packed PBF, and XML must be
unpacked here in any case, since `standard_xml` has to see it first.
"""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import IO, Any

from walkcore.archives import member_chunks, open_zip
from walkcore.errors import SourceError
from walkcore.progress import Progress
from walkcore.sources.osm.xml import standard_xml

MOST_PBF_BYTES = 2**30
MOST_XML_BYTES = 4 * 2**30

_PLAIN = (".osm.pbf", ".pbf", ".osm.xml", ".osm")
OSM_SUFFIXES = tuple(
    plain + packed for plain in _PLAIN for packed in ("", ".gz", ".bz2", ".xz", ".zip")
)

_CHUNK_BYTES = 2**20
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)


def is_osm_file(path: Path) -> bool:
    return path.name.lower().endswith(OSM_SUFFIXES)


def file_stem(path: Path) -> str:
    """ "Smalltown" for Smalltown.osm.bz2."""
    ending = next((end for end in OSM_SUFFIXES if path.name.lower().endswith(end)), path.suffix)
    return path.name[: len(path.name) - len(ending)] or path.name


def plain_file(path: Path, scratch: Path, progress: Progress) -> tuple[Path, str]:
    """The file or a copy in `scratch`, and its format: "pbf" or "xml".

    The content decides, since browsers unpack downloads and keep their names.
    """
    try:
        with ExitStack() as stack:
            raw = stack.enter_context(path.open("rb"))
            size, unpacked = path.stat().st_size, _unpacked(raw, path.name, stack)
            content = unpacked or _chunks(raw)
            first = next(content, b"")
            is_pbf = b"OSMHeader" in first[:32] or (
                ".pbf" in path.name.lower() and b"<osm" not in first[:1000]
            )
            most = MOST_PBF_BYTES if is_pbf else MOST_XML_BYTES
            _require_at_most(size, most, path.name)
            if is_pbf and unpacked is None:
                return path.resolve(), "pbf"

            def chunks() -> Iterator[bytes]:
                total = 0
                for chunk in chain([first], content):
                    total += len(chunk)
                    _require_at_most(total, most, path.name)
                    progress(raw.tell() / max(size, 1), f"Opening {path.name}")
                    yield chunk

            with (scratch / "plain").open("wb") as copy:
                copy.writelines(chunks() if is_pbf else standard_xml(chunks(), path.name))
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or "it is damaged or cut short"
        raise SourceError(f"{path.name} cannot be read: {cause}.") from error
    return scratch / "plain", "pbf" if is_pbf else "xml"


def _unpacked(raw: IO[bytes], name: str, stack: ExitStack) -> Iterator[bytes] | None:
    """The content in chunks, or None if the file is not packed."""
    start = raw.read(8)
    raw.seek(0)
    if start.startswith(b"PK"):
        archive = stack.enter_context(open_zip(raw, name, MOST_XML_BYTES // 10**6))
        members = [
            member
            for member in archive.infolist()
            if member.filename.lower().endswith(_PLAIN) and "__MACOSX/" not in member.filename
        ]
        if len(members) != 1:
            raise SourceError(f"{name} must hold one .osm or .osm.pbf file, not {len(members)}.")
        return member_chunks(archive, members[0])
    for magic, opener in _OPENERS.items():
        if start.startswith(magic):
            return _chunks(stack.enter_context(opener(raw)))
    return None


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(_CHUNK_BYTES), b"")


def _require_at_most(size: int, most: int, name: str) -> None:
    if size > most:
        raise SourceError(
            f"{name} is over the limit of {most / 2**20:,.0f} MB, unpacked. Use the extract of a "
            "smaller region."
        )
