"""What a file may not do: be larger than any real use, or point at anything beyond itself."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from zipfile import ZipFile

from walkcore.archives import member_chunks, open_zip
from walkcore.errors import SourceError

MOST_FILE_MB = 1000
MOST_UNPACKED_MB = 2000
MOST_ROWS = 5_000_000

_CUT = "Cut it to the place that you study."
# PROJ opens the files that a coordinate system names. A bare name stays within PROJ's own data.
_NAMES_A_FILE = re.compile(
    r'(\+(init|\w*grids|file|model)\s*=\s*"?[^\s"]*|(PARAMETERFILE|EXTENSION)\["[^"]*","(?!\+)[^"]*)'
    r"[/\\]",
    re.IGNORECASE,
)


def require_small_file(path: Path) -> None:
    if path.stat().st_size > MOST_FILE_MB * 1e6:
        raise SourceError(f"{path.name} is over the limit of {MOST_FILE_MB:,} MB. {_CUT}")


def require_small_content(file: str, size: int) -> None:
    if size > MOST_UNPACKED_MB * 1e6:
        raise SourceError(f"{file} unpacks to over the limit of {MOST_UNPACKED_MB:,} MB. {_CUT}")


@contextmanager
def checked_zip(path: Path) -> Iterator[ZipFile]:
    """Each member is measured first, as the libraries that read one do not stop at its size."""
    with open_zip(path, path.name, MOST_UNPACKED_MB) as archive:
        for member in archive.infolist():
            for _ in member_chunks(archive, member):
                pass
        yield archive


def require_few_rows(file: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise SourceError(f"{file} has over the limit of {MOST_ROWS:,} rows. {_CUT}")


def require_own_crs(file: str, definition: str) -> None:
    if _NAMES_A_FILE.search(definition):
        raise SourceError(
            f"{file} has a coordinate system that refers to another file. "
            "Save it in WGS 84 (EPSG:4326)."
        )


def require_own_tables(file: str, geopackage: Path) -> None:
    """GDAL's virtual tables read other files. A spatial index is the one harmless kind."""
    with closing(sqlite3.connect(geopackage)) as database:
        stored = database.execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL").fetchall()
    index = re.compile(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree\s*\(', re.IGNORECASE)
    for (statement,) in stored:
        ordinary = re.match(r"(?i)CREATE\s+(TABLE|VIEW|TRIGGER|(UNIQUE\s+)?INDEX)\b", statement)
        if not ordinary and not index.match(statement):
            raise SourceError(
                f"{file} has a virtual table, which could refer to other files. "
                "Export the layer to a new file."
            )
