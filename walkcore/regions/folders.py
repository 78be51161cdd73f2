"""Where sources folders are kept, and whether one has changed since it was built."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from walkcore.errors import SourceError
from walkcore.paths import cache_file, source_roots
from walkcore.regions.names import name_for
from walkcore.store.regions import BuildRecord, build_records


def sources_home() -> Path:
    """Where added places keep their sources folders. A cache that the user names has its own."""
    cache = cache_file()
    named = os.environ.get("WALKCORE_DB")
    return cache.with_name(f"{cache.stem}-sources") if named else cache.parent.parent / "sources"


def previous_folder(region: str) -> Path:
    """Where a build leaves the sources folder that it replaces."""
    return sources_home() / ".previous" / region


def searched_roots() -> list[Path]:
    """Every folder that may hold sources."""
    return [root for root in (*source_roots(), sources_home()) if root.is_dir()]


def unbuilt_sources(root: Path) -> Iterator[tuple[str, Path]]:
    """The sources folders at or directly under `root` that are new or have changed."""
    from walkcore.sources import is_sources_folder

    if not root.is_dir():
        raise SourceError(f"There is no folder {root}. Check WALKCORE_SOURCES.")
    built = build_records(cache_file())
    folders = [root] if is_sources_folder(root) else filter(is_sources_folder, root.iterdir())
    for folder in sorted(folders):
        region = name_for(folder.resolve().name)
        with suppress(SourceError):  # an incomplete folder: its build will say what it lacks
            if region in built and is_unchanged(folder, built[region]):
                continue
        yield region, folder


def set_aside(region: str, source: Path) -> None:
    """A folder that an earlier build wrote would undo this one at the next launch."""
    from walkcore.sources.about import was_written

    earlier, aside = sources_home() / region, previous_folder(region)
    if was_written(earlier) and not earlier.samefile(source):
        shutil.rmtree(aside, ignore_errors=True)
        aside.parent.mkdir(exist_ok=True)
        earlier.rename(aside)


def fingerprint_of(source: Path) -> str:
    from walkcore.sources import source_files

    return _digest(source_files(source))


def is_unchanged(source: Path, record: BuildRecord) -> bool:
    from walkcore.sources import source_files

    files = source_files(source)
    if record.revision == 1 and source.is_dir():  # release 1 did not read a context layer
        files = [file for file in files if not file.name.lower().startswith("context.")]
    return _digest(files) == record.fingerprint


def _digest(files: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(files):
        with path.open("rb") as file:
            digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
