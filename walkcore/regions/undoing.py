"""Taking back the user's own files: a region becomes what it was before they were put in.

The cache records the way back with the build, and the sources folder from before is kept beside
the others, so it outlasts a restart.
"""

import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from walkcore.errors import SourceError
from walkcore.paths import cache_file
from walkcore.progress import Progress, silent
from walkcore.regions.building import build_from
from walkcore.regions.folders import is_unchanged, previous_folder, sources_home
from walkcore.store.regions import BuildRecord, build_records


def undoable_files(region: str) -> list[str]:
    """The names of the files that the region's last build put in, if it can be taken back."""
    record = build_records(cache_file()).get(region)
    return list(record.source.get("undo", {}).get("files", ())) if record else []


def undo(region: str, progress: Progress = silent) -> Path:
    """All or nothing, and with no download. Gives the region's source."""
    from walkcore.regions.adding import add_place
    from walkcore.regions.recipes import recorded_recipe

    if not undoable_files(region):
        raise SourceError(f"{region} has no files of your own that could be taken back.")
    before = BuildRecord(**build_records(cache_file())[region].source["undo"]["before"])
    if _still_holds(previous_folder(region), before):
        return _restore(region, before, progress)
    if (path := before.source.get("path")) and _still_holds(Path(path), before):
        build_from(region, Path(path), progress, staged=before.source)
        return Path(path)
    if recipe := recorded_recipe(region, before):
        return add_place(recipe, progress)
    raise SourceError(
        f"The files that {region} was built from before have changed or are gone, so it cannot go "
        "back. It is unchanged."
    )


def _still_holds(source: Path, record: BuildRecord) -> bool:
    with suppress(SourceError):  # it is no source
        return is_unchanged(source, record)
    return False


def _restore(region: str, before: BuildRecord, progress: Progress) -> Path:
    """From a copy, since a build puts the region's present folder in the earlier one's place."""
    home = sources_home()
    source = {**before.source, "path": str((home / region).resolve())}
    try:
        with TemporaryDirectory(dir=home, prefix=".new-") as scratch:
            staged = shutil.copytree(previous_folder(region), Path(scratch, region))
            build_from(region, staged, progress, staged=source)
            return staged.rename(home / region)
    except OSError as error:
        raise SourceError(f"{home} cannot be written to: {error.strerror or error}.") from error
