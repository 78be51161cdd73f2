"""From a source to a region in the cache."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from walkcore.model.instance import Instance
from walkcore.paths import cache_file
from walkcore.progress import Progress, portion, silent
from walkcore.regions.folders import fingerprint_of, set_aside
from walkcore.regions.names import definition, require_name
from walkcore.store.instances import replace_region

if TYPE_CHECKING:
    from walkcore.sources import Layers

SAVING = "Saving"  # a build's last step, and the last at which it can be stopped
ALL_AREAS = "All areas together"


def build_from(region: str, source: Path, progress: Progress = silent) -> None:
    from walkcore.build import build_instances

    require_name(region)
    layers = read_region(region, source, portion(progress, 0.0, 0.1))
    fingerprint = fingerprint_of(source)
    instances = build_instances(
        region, layers, whole=ALL_AREAS, progress=portion(progress, 0.1, 0.9)
    )
    if layers.people_estimated:
        instances = list(map(_marked_estimated, instances))
    progress(0.9, SAVING)
    replace_region(cache_file(), region, fingerprint, instances)
    set_aside(region, source)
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


def _marked_estimated(instance: Instance) -> Instance:
    return replace(instance, facts=replace(instance.facts, people_estimated=True))
