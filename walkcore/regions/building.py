"""From a source to a region in the cache."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walkcore.model.instance import Instance, digest_of
from walkcore.model.scenery import Shapes
from walkcore.paths import cache_file
from walkcore.progress import Progress, portion, silent
from walkcore.regions.folders import fingerprint_of, set_aside
from walkcore.regions.names import definition, require_name
from walkcore.store.instances import load_instance, stored_areas
from walkcore.store.regions import build_records, replace_region
from walkcore.store.scenery import load_all_shapes

if TYPE_CHECKING:
    from walkcore.sources import Layers

SAVING = "Saving"  # a build's last step, and the last at which it can be stopped
ALL_AREAS = "All areas together"


def build_from(
    region: str,
    source: Path,
    progress: Progress = silent,
    *,
    staged: Mapping[str, Any] | None = None,
    kept_area: str = "",
) -> None:
    """For a folder that will be moved, `staged` is what to record in place of its path.

    A `kept_area` stays as it is stored, and so do its results.
    """
    from walkcore.build import build_instances

    require_name(region)
    layers = read_region(region, source, portion(progress, 0.0, 0.1))
    fingerprint = fingerprint_of(source)
    instances = build_instances(
        region, layers, whole=ALL_AREAS, progress=portion(progress, 0.1, 0.88)
    )
    progress(0.88, "Gathering the shapes for the map")
    instances, scenery = with_scenery(instances, layers)
    del layers
    if kept_area:
        instances, scenery = _with_stored(kept_area, instances, scenery)
    progress(0.9, SAVING)
    recorded = staged or _source_record(region, source, fingerprint)
    one_by_one = (instances.pop(0) for _ in range(len(instances)))  # each is freed once it is rows
    replace_region(cache_file(), region, fingerprint, one_by_one, scenery=scenery, source=recorded)
    set_aside(region, source)
    progress(1.0, "Built")


def with_scenery(
    instances: Sequence[Instance], layers: "Layers"
) -> tuple[list[Instance], dict[str, Shapes]]:
    """The layers' shapes by their digest, and instances whose facts name them and their reading."""
    from walkcore.build.scenery import build_shapes

    shapes = build_shapes(layers)
    found: dict[str, Any] = {"scenery": digest_of(shapes), "looked_for": layers.looked_for}
    if layers.people_estimated:
        found["people_estimated"] = True
    marked = [replace(instance, facts=replace(instance.facts, **found)) for instance in instances]
    return marked, {found["scenery"]: shapes}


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


def _with_stored(
    area: str, instances: list[Instance], scenery: dict[str, Shapes]
) -> tuple[list[Instance], dict[str, Shapes]]:
    cache = cache_file()
    kept = [load_instance(cache, each.digest) for each in stored_areas(cache) if each.area == area]
    shapes = {each.facts.scenery: load_all_shapes(cache, each) for each in kept[:1]}
    return [*kept, *(each for each in instances if each.area != area)], scenery | shapes


def _source_record(region: str, source: Path, fingerprint: str) -> dict[str, Any]:
    """A folder that has not changed keeps the recipe that it was written from."""
    earlier = build_records(cache_file()).get(region)
    kept = earlier.source if earlier and earlier.fingerprint == fingerprint else {}
    return {**kept, "path": str(source.resolve())}
