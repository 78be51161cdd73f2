"""Getting regions into the cache, and finding areas in it."""

import difflib
import hashlib
import os
import re
import shutil
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from walkcore.errors import SourceError, UnknownAreaError, did_you_mean
from walkcore.model.instance import Instance
from walkcore.paths import APP_ROOT, cache_file
from walkcore.progress import Progress, portion, silent
from walkcore.store.instances import Area, fingerprints, replace_region, stored_areas, stored_whole

if TYPE_CHECKING:
    from walkcore.sources import Layers

SAMPLES = "sample"
SAVING = "Saving"  # a build's last step, and the last at which it can be stopped
ALL_AREAS = "All areas together"

# The readers and the build are imported where they are used: geopandas and pyrosm take about a
# second to load, which a solve from the cache need not pay.


@dataclass(frozen=True)
class RegionDefinition:
    title: str
    opens_on: str = ""
    credit: str = ""
    people_estimated: bool = False


_DEFINED = {
    name: RegionDefinition(**entry)
    for name, entry in tomllib.loads((APP_ROOT / "data/regions.toml").read_text("utf-8")).items()
}


def definition(region: str) -> RegionDefinition:
    return _DEFINED.get(region) or RegionDefinition(title=region)


def in_opening_order(regions: set[str]) -> list[str]:
    """The defined regions, then the user's own, then the samples."""
    ordered = [*(name for name in _DEFINED if name in regions), *sorted(regions - _DEFINED.keys())]
    return sorted(ordered, key=lambda name: name == SAMPLES)


def build_from(region: str, source: Path, progress: Progress = silent) -> None:
    from walkcore.build import build_instances

    require_name(region)
    layers = read_region(region, source, portion(progress, 0.0, 0.1))
    fingerprint = _fingerprint(source)
    instances = build_instances(
        region, layers, whole=ALL_AREAS, progress=portion(progress, 0.1, 0.9)
    )
    if layers.people_estimated:
        instances = list(map(_marked_estimated, instances))
    progress(0.9, SAVING)
    replace_region(cache_file(), region, fingerprint, instances)
    _set_aside(region, source)
    progress(1.0, "Built")


def read_region(region: str, source: Path, progress: Progress) -> "Layers":
    """The layers, with what the region's definition says of them."""
    from walkcore.sources import read_layers
    from walkcore.sources.about import was_written

    progress(0.0, f"Reading {source.name}")
    layers, known = read_layers(source, progress), definition(region)
    if was_written(source) or not source.is_dir():  # these know their own sources
        return layers
    return replace(
        layers, credit=known.credit or layers.credit, people_estimated=known.people_estimated
    )


def require_name(region: str) -> None:
    if not re.fullmatch(r"\w([\w.-]{0,58}[\w-])?", region):
        raise SourceError(
            f"{region!r} cannot name a region. Use up to 60 letters, digits, dots, hyphens and "
            "underscores."
        )
    if region == SAMPLES:
        raise SourceError(f"The name {SAMPLES!r} belongs to the built-in samples. Choose another.")


def name_for(title: str) -> str:
    """A region's name, made from a folder's or a place's."""
    return re.sub(r"[^\w.-]+", "-", title)[:60].strip(".-")


def sources_home() -> Path:
    """Where added places keep their sources folders. A cache that the user names has its own."""
    cache = cache_file()
    named = os.environ.get("WALKCORE_DB")
    return cache.with_name(f"{cache.stem}-sources") if named else cache.parent.parent / "sources"


def is_built(region: str) -> bool:
    return region in fingerprints(cache_file())


def areas_with_samples(progress: Progress = silent) -> list[Area]:
    """All stored areas, after building the samples if the cache lacks them."""
    areas = stored_areas(cache_file())
    if any(area.region == SAMPLES for area in areas):
        return areas
    progress(0.0, "Reading the sample neighbourhoods")
    from walkcore.build import build_instances
    from walkcore.sources import read_samples

    samples, instances = read_samples(), []
    for done, layers in enumerate(samples):
        part = portion(progress, (done + 1) / (len(samples) + 1), (done + 2) / (len(samples) + 1))
        instances += build_instances(SAMPLES, layers, progress=part)
    replace_region(cache_file(), SAMPLES, "", instances)
    progress(1.0, "Built")
    return stored_areas(cache_file())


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
            if built.get(region) == _fingerprint(folder):
                continue
        yield region, folder


def find_area(areas: Sequence[Area], wanted: str, rules: str) -> Area:
    candidates = [area for area in areas if area.rules == rules]
    for area in candidates:
        if area.area == wanted:
            return area
    region, _, rest = wanted.rpartition("/")
    in_region = [area for area in candidates if area.region == region]
    if rest == "all" and in_region:
        return _whole_of(region, in_region)
    near = _nearest(in_region or candidates, wanted.casefold(), rest.casefold())
    hint = " or ".join(f"{area.area} ({area.name})" for area in near)
    if region and not in_region:
        raise UnknownAreaError(_no_region(areas, region) + (hint and f" Near names: {hint}."))
    advice = f"Did you mean {hint}?" if hint else "The command `areas` lists them."
    raise UnknownAreaError(f"There is no area {wanted!r}. {advice}")


def areas_of(areas: Sequence[Area], region: str) -> list[Area]:
    if found := [area for area in areas if area.region == region]:
        return found
    raise UnknownAreaError(_no_region(areas, region))


def _whole_of(region: str, areas: Sequence[Area]) -> Area:
    if len(areas) == 1:
        return areas[0]
    if (whole := stored_whole(cache_file(), region)) is None:
        raise UnknownAreaError(f"The areas of {region!r} are separate places. Choose one of them.")
    if areas[0].rules != whole.rules:
        raise UnknownAreaError(
            "Paper rules take one area at a time. Choose planner rules, or one area."
        )
    return whole


def _no_region(areas: Sequence[Area], region: str) -> str:
    built = sorted({area.region for area in areas})
    return (
        f"There is no region {region!r}.{did_you_mean(region, built)} Built so far: "
        f"{', '.join(built)}. Add one with the command `build REGION --from FOLDER`."
    )


def _nearest(areas: Sequence[Area], whole: str, last_part: str) -> list[Area]:
    def likeness(area: Area) -> float:
        name = area.name.casefold()
        if last_part and (last_part in name or last_part == area.region):
            return 0.9 + 0.1 * (last_part == name)
        pairs = [(last_part, name), (last_part, area.area.partition("/")[2].casefold())]
        alike = max(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)
        return alike + 0.01 * difflib.SequenceMatcher(None, whole, area.area).ratio()

    ranked = sorted(((likeness(area), area) for area in areas), key=lambda pair: -pair[0])
    return [area for alike, area in ranked[:3] if alike >= 0.6]


def _set_aside(region: str, source: Path) -> None:
    """A folder that an earlier build wrote would undo this one at the next launch."""
    from walkcore.sources.about import was_written

    earlier, aside = sources_home() / region, sources_home() / ".previous" / region
    if was_written(earlier) and not earlier.samefile(source):
        shutil.rmtree(aside, ignore_errors=True)
        aside.parent.mkdir(exist_ok=True)
        earlier.rename(aside)


def _marked_estimated(instance: Instance) -> Instance:
    return replace(instance, facts=replace(instance.facts, people_estimated=True))


def _fingerprint(source: Path) -> str:
    from walkcore.sources import source_files

    digest = hashlib.sha256()
    for path in sorted(source_files(source)):
        with path.open("rb") as file:
            digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
