"""Stepping back through a region's history."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from walkcore.errors import SourceError
from walkcore.paths import cache_file
from walkcore.progress import Progress, silent
from walkcore.regions.building import SAVING, build_source
from walkcore.regions.folders import is_unchanged, live_folder, previous_folder
from walkcore.regions.history import Change, changing
from walkcore.store.regions import BuildRecord, build_records, earlier_versions, version_to_rebuild

_WORDS = {
    "download": "the last download",
    "people": "the last total of residents",
    "rebuild": "the last rebuild",
    "build": "the last build",
}


@dataclass(frozen=True)
class LastChange:
    words: str  # to follow "as it was before"
    key: str  # of the region's present state


def last_change(region: str) -> LastChange | None:
    """What Undo would take back."""
    if (record := build_records(cache_file()).get(region)) is None:
        return None
    versions = earlier_versions(cache_file(), region)
    if (last := versions[0] if versions else version_to_rebuild(record)) is None:
        return None
    *others, final = last.change.get("files") or [_WORDS[last.change["kind"]]]
    words = f"{', '.join(others)} and {final}" if others else final
    return LastChange(words, f"{record.folder}-{record.fingerprint[:8]}-{len(versions)}")


def undo(region: str, progress: Progress = silent, offered: LastChange | None = None) -> LastChange:
    """All or nothing. If the `offered` change is no longer the last, nothing is taken back."""
    with changing(region, progress) as change:
        if change.before is None or (last := last_change(region)) is None:
            raise SourceError(f"{region} has no earlier version to go back to.")
        if offered not in (None, last):
            raise SourceError(f"{region} has been changed in the meantime, so nothing was undone.")
        if versions := earlier_versions(cache_file(), region):
            progress(0.5, SAVING)
            change.restore(versions[0])
        elif version := version_to_rebuild(change.before):
            _build_again(change, version.record, progress)
    return last


def _build_again(change: Change, before: BuildRecord, progress: Progress) -> None:
    """From the folder that release 2 set aside, or else from the first sources."""
    from walkcore.regions.adding import write_and_build
    from walkcore.regions.recipes import recorded_recipe

    region, source = change.region, {**before.source, "seen": {}}  # what was seen since stands
    if is_unchanged(previous_folder(region), before):
        staged = shutil.copytree(previous_folder(region), change.stage())
        record = {**source, "path": str(live_folder(region).resolve())}
        build_source(change, None, staged, progress, record)
    elif (path := before.source.get("path")) and is_unchanged(Path(path), before):
        build_source(change, None, Path(path), progress, source)
    elif recipe := recorded_recipe(region, before, keeps_own=False):
        write_and_build(change, None, recipe, progress)
    else:
        raise SourceError(
            f"The files that {region} was built from before have changed or are gone, so it cannot "
            "go back. It is unchanged."
        )
