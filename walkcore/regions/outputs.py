"""Writing a file that the user names, but never over the cache or a source."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from walkcore.errors import CacheError, WalkcoreError
from walkcore.files import write_file
from walkcore.paths import cache_file
from walkcore.regions.folders import (
    history_home,
    named_sources,
    previous_folder,
    searched_roots,
)
from walkcore.store.regions import build_records

_DUCKDB_MARK = slice(8, 12), b"DUCK"


def write_output(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))  # `resolve` raises at a loop of links
    if _is_a_cache(target):
        raise WalkcoreError(f"Cannot write {path}: it belongs to a cache. Choose another name.")
    if _is_a_source(target):
        raise WalkcoreError(
            f"Cannot write {path}: a place is built from that file or its folder. Choose another "
            "name."
        )
    write_file(path, content)


def _is_a_cache(target: Path) -> bool:
    """Or its write-ahead log, which DuckDB would replay."""
    database = target.with_suffix("") if target.suffix.lower() == ".wal" else target
    if _is_same(database, cache_file()) or _is_same(target, Path(f"{cache_file()}.wal")):
        return True
    where, mark = _DUCKDB_MARK
    with suppress(OSError):
        if database.is_file():
            with database.open("rb") as file:
                return file.read(where.stop)[where] == mark
    return False


def _is_a_source(target: Path) -> bool:
    kept = (history_home(), previous_folder(""))
    if any(_is_same(parent, folder) for parent in target.parents for folder in kept):
        return True
    return any(_belongs_to(source, target) for source in set(_sources()))


def _belongs_to(source: Path, target: Path) -> bool:
    """A new file with a layer's name would spoil a folder too."""
    with suppress(OSError):
        if source.is_dir():
            inside = [target] if _is_same(target.parent, source) else []
            linked = [file for file in source.iterdir() if _is_same(target, file)]
            return any(map(_is_read, inside + linked))
        is_beside = target.stem == source.stem and _is_same(target.parent, source.parent)
        return _is_same(target, source) or (is_beside and _is_part(target, source))
    return False


def _sources() -> Iterator[Path]:
    """What places were built from, and the folders that the next launch would build."""
    with suppress(CacheError):  # an output may need no cache
        for record in build_records(cache_file()).values() if cache_file().exists() else ():
            yield from map(Path, named_sources(record))
    for root in searched_roots():
        for pattern in ("network.*", "*/network.*"):
            yield from (file.parent for file in root.glob(pattern))


def _is_read(file: Path) -> bool:
    from walkcore.sources.folder import is_read_in_folder  # it loads geopandas

    return is_read_in_folder(file)


def _is_part(file: Path, source: Path) -> bool:
    from walkcore.sources.formats import file_parts

    return file.name in {part.name for part in file_parts(source)}


def _is_same(one: Path, other: Path) -> bool:
    """Also for a file that does not exist yet."""
    with suppress(OSError):
        return one.samefile(other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
