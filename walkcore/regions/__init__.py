"""Finding, adding and rebuilding regions.

The modules that a solve needs import the readers and the build where they are used: geopandas
takes about a second to load, which an answer from the cache need not pay.
"""

# ruff: noqa: F401
from walkcore.regions.building import ALL_AREAS, SAVING, build_from, read_region
from walkcore.regions.finding import areas_of, find_area, is_built
from walkcore.regions.folders import sources_home, unbuilt_sources
from walkcore.regions.names import SAMPLES, definition, in_opening_order, name_for, require_name
from walkcore.regions.samples import areas_with_samples
