"""Where sources folders are kept, and whether one has changed since it was built."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from walkcore.errors import SourceError
from walkcore.paths import cache_file
from walkcore.regions.names import name_for
from walkcore.store.instances import fingerprints


def sources_home() -> Path:
    """Where added places keep their sources folders. A cache that the user names has its own."""
    cache = cache_file()
    named = os.environ.get("WALKCORE_DB")
    return cache.with_name(f"{cache.stem}-sources") if named else cache.parent.parent / "sources"


def unbuilt_sources(root: Path) -> Iterator[tuple[str, Path]]:
    """The sources folders at or directly under `root` that are new or have changed."""
    from walkcore.sources import is_sources_folder

    if not root.is_dir():
        raise SourceError(f"There is no folder {root}. Check WALKCORE_SOURCES.")
    built = fingerprints(cache_file())
    folders = [root] if is_sources_folder(root) else filter(is_sources_folder, root.iterdir())
    for folder in sorted(folders):
        region = name_for(folder.resolve().name)
        with suppress(SourceError):  # an incomplete folder: its build will say what it lacks
            if built.get(region) == fingerprint_of(folder):
                continue
        yield region, folder


def set_aside(region: str, source: Path) -> None:
    """A folder that an earlier build wrote would undo this one at the next launch."""
    from walkcore.sources.about import was_written

    earlier, aside = sources_home() / region, sources_home() / ".previous" / region
    if was_written(earlier) and not earlier.samefile(source):
        shutil.rmtree(aside, ignore_errors=True)
        aside.parent.mkdir(exist_ok=True)
        earlier.rename(aside)


def fingerprint_of(source: Path) -> str:
    from walkcore.sources import source_files

    digest = hashlib.sha256()
    for path in sorted(source_files(source)):
        with path.open("rb") as file:
            digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
