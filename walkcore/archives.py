"""The one way to open a zip from outside, so that none unpacks to more than it declares."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from walkcore.errors import SourceError, shortened

_CHUNK_BYTES = 2**20
_ENCRYPTED = 1


@contextmanager
def open_zip(file: Path | IO[bytes], name: str, most_mb: float) -> Iterator[ZipFile]:
    """The archive, if its members declare at most `most_mb` and can be read a chunk at a time."""
    with ZipFile(file) as archive:
        members, refused = archive.infolist(), f"{shortened(name)} cannot be opened."
        # zipfile inflates bzip2 and LZMA without a bound, whatever size is declared or asked for.
        if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
            raise SourceError(
                f"{refused} It is damaged, or is packed by bzip2, LZMA or another unusual method. "
                "Unpack it, and zip it again in the usual way (Deflate)."
            )
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise SourceError(f"{refused} It has a password. Unpack it first.")
        if sum(member.file_size for member in members) > most_mb * 1e6:
            raise SourceError(
                f"{refused} The limit is {most_mb:,} MB unpacked. Cut it to a smaller place."
            )
        yield archive


def member_chunks(archive: ZipFile, member: ZipInfo) -> Iterator[bytes]:
    """A member's content. It is a BadZipFile if that is not of the declared size."""
    probe, size = copy.copy(member), 0
    probe.file_size += 1  # or zipfile would cut off the excess in silence
    with archive.open(probe) as content:
        while chunk := content.read(_CHUNK_BYTES):
            size += len(chunk)
            yield chunk
    if size != member.file_size:
        raise BadZipFile(f"{member.filename} is not of its declared size")
