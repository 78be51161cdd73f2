"""The ground of a map, from the cache."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from walkcore.model.edits import as_built
from walkcore.model.instance import Instance
from walkcore.model.scenery import NO_SCENERY
from walkcore.paths import cache_file
from walkcore.store.instances import load_boundaries, load_instance, stored_areas
from walkcore.store.scenery import load_scenery, load_surroundings
from walkcore.viz.maps.ground import Ground


def ground_of(instance: Instance) -> Ground:
    return area_ground(cache_file(), as_built(instance).digest)


@lru_cache(maxsize=4)
def area_ground(cache: Path, digest: str) -> Ground:
    return Ground(load_instance(cache, digest), load_scenery(cache, digest))


@lru_cache(maxsize=2)
def region_ground(cache: Path, digest: str) -> Ground:
    """The streets of one instance, with its whole region's land and areas, and no buildings."""
    instance = load_instance(cache, digest)
    wanted = (instance.area.partition("/")[0], instance.rules)
    areas = [area for area in stored_areas(cache) if (area.region, area.rules) == wanted]
    scenery = replace(NO_SCENERY, context=load_surroundings(cache, digest))
    return Ground(instance, scenery, load_boundaries(cache, areas))
