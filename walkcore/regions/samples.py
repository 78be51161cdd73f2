"""The built-in samples, which build and rebuild by themselves."""

import logging
import threading
from pathlib import Path

from walkcore.errors import CacheError
from walkcore.hosting import is_public
from walkcore.network.tables import Shapes
from walkcore.paths import cache_file
from walkcore.progress import Progress, portion, silent
from walkcore.regions.building import with_scenery
from walkcore.regions.names import SAMPLES
from walkcore.store.connection import prepare
from walkcore.store.instances import Area, stored_areas
from walkcore.store.regions import build_records, replace_region

_LOG = logging.getLogger(__name__)
_BUILD_LOCK = threading.Lock()  # callers who arrive together share one build
_checked: set[tuple[Path, str]] = set()  # a cache and a digest of its samples


def areas_with_samples(progress: Progress = silent, *, with_wholes: bool = False) -> list[Area]:
    """All stored areas, after building the samples if they are missing or outdated."""
    cache = cache_file()
    areas = stored_areas(cache, with_wholes=with_wholes)
    digest = next((area.digest for area in areas if area.region == SAMPLES), "")
    if digest and (is_public() or (cache, digest) in _checked):
        return areas
    with _BUILD_LOCK:
        record = build_records(cache).get(SAMPLES)
        if record is None or record.is_outdated:
            try:
                build_samples(progress)
            except CacheError as error:
                if not areas:
                    raise
                _LOG.warning("The samples stay as they are. %s", error)
        elif digest:
            _checked.add((cache, digest))
            return areas
        _checked.add((cache, digest))
    return stored_areas(cache, with_wholes=with_wholes)


def build_samples(progress: Progress = silent) -> None:
    prepare(cache_file())  # so that a read-only cache is known before the work is done
    progress(0.0, "Reading the sample neighbourhoods")
    from walkcore.build import build_instances
    from walkcore.sources import read_samples

    samples, instances = read_samples(), []
    scenery: dict[str, Shapes] = {}
    for done, layers in enumerate(samples):
        part = portion(progress, (done + 1) / (len(samples) + 1), (done + 2) / (len(samples) + 1))
        built, shapes = with_scenery(build_instances(SAMPLES, layers, progress=part), layers)
        instances += built
        scenery |= shapes
    replace_region(cache_file(), SAMPLES, "", instances, scenery=scenery)
    progress(1.0, "Built")
