"""Building a region again, from what it was built from."""

from contextlib import suppress
from pathlib import Path

from walkcore.errors import SourceError
from walkcore.model.revision import never_looked_for
from walkcore.paths import cache_file
from walkcore.progress import Progress, silent
from walkcore.regions.building import build_from
from walkcore.regions.finding import areas_of
from walkcore.regions.folders import is_unchanged, searched_roots
from walkcore.regions.names import SAMPLES
from walkcore.regions.samples import build_samples
from walkcore.store.connection import prepare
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
    from walkcore.regions.adding import add_place
    from walkcore.regions.recipes import recorded_recipe

    if region == SAMPLES:
        build_samples(progress)
        return None
    areas_of(stored_areas(cache_file()), region)  # for its error
    prepare(cache_file())  # so that a read-only cache is known before the work is done
    record = build_records(cache_file())[region]
    if recipe := recorded_recipe(region, record):
        return add_place(recipe, progress)
    progress(0.0, "Looking for its files")
    source = _source_of(region, record)
    build_from(region, source, progress)
    return source


def lacking_categories(region: str) -> list[str]:
    """Those that the catalogue gained after the region's data was read."""
    first = areas_of(stored_areas(cache_file()), region)[0]
    return never_looked_for(load_facts(cache_file(), [first])[first.area])


def _source_of(region: str, record: BuildRecord) -> Path:
    """Where it was; else the same files under any name; else the folder of the region's name."""
    from walkcore.regions.adding import known_folders

    recorded = record.source.get("path")
    if recorded and Path(recorded).exists():
        return Path(recorded)
    named = known_folders().get(region)
    others = [path for root in searched_roots() for path in (root, *sorted(root.iterdir()))]
    for path in filter(None, (named, *others)):
        with suppress(SourceError):  # it is no source
            if is_unchanged(path, record):
                return path
    if named:
        return named
    if recorded:
        cause = f"It was built from {recorded}, which is no longer there."
    else:
        cause = "The files that it was built from are not in the sources folders."
    raise SourceError(
        f"The region cannot be rebuilt. {cause} To renew it, add the place again as {region}.",
        hint=f"Use the command `build {region} --from FOLDER_OR_OSM_FILE`.",
    )
