"""Where sources folders are kept, whether one has changed, and never writing over one."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from walkcore.errors import CacheError, SourceError, WalkcoreError
from walkcore.files import write_file
from walkcore.service.cache.regions import BuildRecord, build_records
from walkcore.service.cache.upgrade import BEFORE_UNDO, NO_PATH
from walkcore.service.regions.names import name_for
from walkcore.settings import cache_file, source_roots

_DUCKDB_MARK = slice(8, 12), b"DUCK"


def sources_home() -> Path:
    """Where added places keep their sources folders. A cache that the user names has its own."""
    cache = cache_file()
    named = os.environ.get("WALKCORE_DB")
    return cache.with_name(f"{cache.stem}-sources") if named else cache.parent.parent / "sources"


def history_home() -> Path:
    return sources_home() / ".history"


def history_folder(region: str) -> Path:
    """Holds the region's earlier sources folders, and copies of the user's own layers."""
    return history_home() / region


def previous_folder(region: str) -> Path:
    """Where release 2 left the sources folder that it replaced."""
    return sources_home() / ".previous" / region


def live_folder(region: str) -> Path:
    """Where the region's written folder belongs. It gives way to a folder of the user's own."""
    usual, other = sources_home() / region, history_folder(region) / "current"
    return other if other.exists() or (usual.exists() and not is_written(usual)) else usual


def is_written(folder: Path) -> bool:
    from walkcore.ingest.folder import was_written

    return was_written(folder)


def is_live(region: str, folder: object) -> bool:
    live = live_folder(region)
    return isinstance(folder, Path) and is_written(folder) and folder.resolve() == live.resolve()


def searched_roots() -> list[Path]:
    """Every folder that may hold sources."""
    return [root for root in (*source_roots(), sources_home()) if root.is_dir()]


def known_folders() -> dict[str, Path]:
    """The sources folders that a place can be made from again, by region."""
    from walkcore.ingest import is_sources_folder

    found = [folder for root in searched_roots() for folder in (root, *sorted(root.iterdir()))]
    named = [(name_for(folder.resolve().name), folder) for folder in found]
    for region, record in build_records(cache_file()).items():
        if is_written(live := live_folder(region)):
            named.append((region, live))
        elif "path" in record.source:
            named.append((region, Path(record.source["path"])))
    return {region: folder for region, folder in named if is_sources_folder(folder)}


def unbuilt_sources(root: Path) -> Iterator[tuple[str, Path]]:
    """The sources folders at or directly under `root` that are new or have changed."""
    from walkcore.ingest import is_sources_folder

    if not root.is_dir():
        raise SourceError(f"There is no folder {root}. Check WALKCORE_SOURCES.")
    built = build_records(cache_file())
    folders = [root] if is_sources_folder(root) else filter(is_sources_folder, root.iterdir())
    for folder in sorted(folders):
        region = name_for(folder.resolve().name)
        if not (region in built and _matches(folder, _fingerprints(built[region]))):
            yield region, folder


def named_sources(record: BuildRecord) -> list[str]:
    """The paths of the files and folders that the region has been made from."""
    source, recipe = record.source, record.source.get("recipe", {})
    own = (file["path"] for file in recipe.get("own", ()))
    named = [source.get("path"), recipe.get("base"), *own, *source.get("inputs", ())]
    return [path for path in named if path]


def fingerprint_of(source: Path) -> str:
    from walkcore.ingest import source_files

    return _digest(source_files(source))


def is_unchanged(source: Path, record: BuildRecord) -> bool:
    return _matches(source, {record.fingerprint: record.revision == 1})


def _fingerprints(record: BuildRecord) -> dict[str, bool]:
    seen = {fingerprint: key in (NO_PATH, BEFORE_UNDO) for key, fingerprint in record.seen.items()}
    return seen | {record.fingerprint: record.revision == 1}


def _matches(source: Path, fingerprints: dict[str, bool]) -> bool:
    """A fingerprint is marked if release 1, which read no context layer, may have made it."""
    from walkcore.ingest import source_files

    with suppress(SourceError):  # it is no source, or an incomplete one
        files = source_files(source)
        if _digest(files) in fingerprints:
            return True
        if any(fingerprints.values()) and source.is_dir():
            read = [file for file in files if not file.name.lower().startswith("context.")]
            return fingerprints.get(_digest(read), False)
    return False


def _digest(files: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(files):
        with path.open("rb") as file:
            digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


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
    from walkcore.ingest.folder import is_read_in_folder  # it loads geopandas

    return is_read_in_folder(file)


def _is_part(file: Path, source: Path) -> bool:
    from walkcore.ingest.files import file_parts

    return file.name in {part.name for part in file_parts(source)}


def _is_same(one: Path, other: Path) -> bool:
    """Also for a file that does not exist yet."""
    with suppress(OSError):
        return one.samefile(other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
