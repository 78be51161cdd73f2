"""Building regions, and listing their areas."""

import os
from pathlib import Path
from typing import get_args

from walkcore.api.arguments import checked_progress
from walkcore.errors import ScenarioError, quoted
from walkcore.model.instance import Rules
from walkcore.model.rules import DEFAULT_RULES
from walkcore.paths import cache_file
from walkcore.progress import Progress, silent
from walkcore.regions.building import build_from
from walkcore.regions.finding import areas_of
from walkcore.regions.samples import areas_with_samples
from walkcore.store.instances import Area, stored_areas


def build_region(
    region: str,
    source: str | os.PathLike[str],
    *,
    point: tuple[float, float] | None = None,
    radius_m: float | None = None,
    place: str = "",
    districts: bool = False,
    people: float | None = None,
    progress: Progress = silent,
) -> list[Area]:
    """Build a region under both sets of rules, and list its areas.

    region: its name. It replaces any region of that name, which the command `undo` brings back.
        A build that fails changes nothing.
    source: a sources folder or an OpenStreetMap file.
    point: the latitude and longitude of the study area's centre, in an OpenStreetMap file.
    radius_m: around the point, or a place that the map marks only by a point. By default 1,000.
    place: the name of a town or district in the file, to study in place of the whole file.
    districts: whether the mapped districts become the areas.
    people: the true number of residents, to which the estimate is scaled.
    progress: called with the share done, from 0 to 1, and the step in words.
    """
    from walkcore.regions.adding import add_place  # they load geopandas
    from walkcore.regions.recipes import Recipe
    from walkcore.sources.study_area import WHOLE_FILE, StudyArea

    path, watch = Path(source).expanduser(), checked_progress(progress) or silent
    study_area = StudyArea(point, radius_m, place, districts)
    if study_area == WHOLE_FILE and people is None:
        build_from(region, path, watch)
    else:
        add_place(Recipe(region, path, (), study_area, people, keeps_own=False), watch)
    return [
        a for a in stored_areas(cache_file()) if a.region == region and a.rules == DEFAULT_RULES
    ]


def list_areas(region: str | None = None, *, rules: Rules = "planner") -> list[Area]:
    """The areas in the cache.

    region: only those of this region.
    rules: "planner" or "paper", under which an area's homes, sites and baseline differ.
    """
    if rules not in get_args(Rules):
        known = ", ".join(get_args(Rules))
        raise ScenarioError(f"rules must be one of {known}, not {quoted(rules)}.")
    areas = [area for area in areas_with_samples() if area.rules == rules]
    return areas if region is None else areas_of(areas, region)
