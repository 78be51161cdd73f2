"""The built-in samples."""

from walkcore.paths import cache_file
from walkcore.progress import Progress, portion, silent
from walkcore.regions.names import SAMPLES
from walkcore.store.instances import Area, replace_region, stored_areas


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
