"""Stepping back through a region's history."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from walkcore.errors import SourceError
from walkcore.paths import cache_file
from walkcore.progress import Progress, silent
from walkcore.regions.building import SAVING, build_source
from walkcore.regions.folders import is_unchanged, live_folder, previous_folder
from walkcore.regions.history import Change, changing
from walkcore.store.regions import BuildRecord, build_records, earlier_versions
from walkcore.text.words import listed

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
    record, versions = (
        build_records(cache_file()).get(region),
        earlier_versions(cache_file(), region),
    )
    if record is None or not (cause := versions[0].change if versions else _old_way_back(record)):
        return None
    words = listed(cause["files"]) if cause.get("files") else _WORDS[cause["kind"]]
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
        else:
            _build_again(change, BuildRecord(**_old_way_back(change.before)["before"]), progress)
    return last


def _old_way_back(record: BuildRecord) -> Mapping[str, Any]:
    """Release 2 kept one step: the record from before the user's last files, and its folder."""
    way: Mapping[str, Any] = record.source.get("undo", {})
    return way


def _build_again(change: Change, before: BuildRecord, progress: Progress) -> None:
    from walkcore.regions.adding import write_and_build
    from walkcore.regions.recipes import recorded_recipe

    region = change.region
    if is_unchanged(previous_folder(region), before):
        staged = shutil.copytree(previous_folder(region), change.stage())
        record = {**before.source, "path": str(live_folder(region).resolve())}
        build_source(change, None, staged, progress, record)
    elif (path := before.source.get("path")) and is_unchanged(Path(path), before):
        build_source(change, None, Path(path), progress, before.source)
    elif recipe := recorded_recipe(region, before, keeps_own=False):
        write_and_build(change, None, recipe, progress)
    else:
        raise SourceError(
            f"The files that {region} was built from before have changed or are gone, so it cannot "
            "go back. It is unchanged."
        )
