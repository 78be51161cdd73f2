"""Building a region again, from what it was built from."""

from pathlib import Path

from walkcore.errors import SourceError
from walkcore.model.revision import never_looked_for
from walkcore.paths import cache_file
from walkcore.progress import Progress, silent
from walkcore.regions.building import build_source
from walkcore.regions.finding import areas_of
from walkcore.regions.folders import (
    is_unchanged,
    is_written,
    known_folders,
    live_folder,
    searched_roots,
)
from walkcore.regions.history import REBUILD, changing
from walkcore.regions.names import SAMPLES
from walkcore.regions.samples import build_samples
from walkcore.store.instances import load_facts, stored_areas
from walkcore.store.regions import BuildRecord, build_records


def outdated_regions() -> list[str]:
    """Those that a rebuild would improve, but for the samples, which see to it themselves."""
    records = build_records(cache_file())
    return [name for name, record in records.items() if record.is_outdated and name != SAMPLES]


def is_outdated(region: str) -> bool:
    """Whether it is among `outdated_regions`, without judging all the others."""
    record = None if region == SAMPLES else build_records(cache_file()).get(region)
    return record is not None and record.is_outdated


def rebuild(region: str, progress: Progress = silent) -> Path | None:
    """All or nothing, and with no download. Gives its source; the samples have none."""
    from walkcore.regions.adding import write_and_build
    from walkcore.regions.recipes import recorded_recipe

    if region == SAMPLES:
        build_samples(progress)
        return None
    areas_of(stored_areas(cache_file()), region)  # for its error
    with changing(region, progress) as change:
        record = build_records(cache_file())[region]
        if recipe := recorded_recipe(region, record):
            return write_and_build(change, REBUILD, recipe, progress)
        progress(0.0, "Looking for its files")
        source = source_of(region, record)
        build_source(change, REBUILD, source, progress)
    return source


def lacking_categories(region: str) -> list[str]:
    """Those that the catalogue gained after the region's data was read."""
    first = areas_of(stored_areas(cache_file()), region)[0]
    return never_looked_for(load_facts(cache_file(), [first])[first.area])


def source_of(region: str, record: BuildRecord) -> Path:
    """Its written folder; else where it was; else the same files; else a folder of its name."""
    recorded = record.source.get("path")
    if is_written(live := live_folder(region)):
        return live
    if recorded and Path(recorded).exists():
        return Path(recorded)
    named = known_folders().get(region)
    others = [path for root in searched_roots() for path in (root, *sorted(root.iterdir()))]
    for path in filter(None, (named, *others)):
        if is_unchanged(path, record):
            return path
    if named:
        return named
    if recorded:
        cause = f"It was built from {recorded}, which is no longer there."
    elif "place_file" in record.source:
        cause = "It came in a place file, which holds no sources."
    else:
        cause = "The files that it was built from are not in the sources folders."
    raise SourceError(
        f"The region cannot be rebuilt. {cause} To renew it, add the place again as {region}.",
        hint=f"Use the command `build {region} --from FOLDER_OR_OSM_FILE`.",
    )
