"""A built place as one file, for another computer. `service/cache/place_file.py` has the format."""

import io
from dataclasses import dataclass, replace
from pathlib import Path

from walkcore.errors import CacheError, SourceError
from walkcore.model.rules import DEFAULT_RULES
from walkcore.model.saved import SavedScenario
from walkcore.progress import Progress, portion, silent
from walkcore.service.cache.instances import Area, load_instance, stored_areas, stored_whole
from walkcore.service.cache.place_file import PackedPlace, PlaceLabel, read_place, write_place
from walkcore.service.cache.regions import build_records
from walkcore.service.cache.scenarios import import_scenarios, saved_scenarios
from walkcore.service.cache.scenery import load_all_shapes
from walkcore.service.regions.building import SAVING
from walkcore.service.regions.finding import (
    AWAITS,
    CITY_STREETS,
    OSM_STREETS,
    TORONTO,
    areas_of,
    awaited_streets,
)
from walkcore.service.regions.history import NameTakenError, changing
from walkcore.service.regions.names import SAMPLES
from walkcore.settings import cache_file, is_public

SUFFIX = ".walkcore"


@dataclass(frozen=True)
class Unpacked:
    region: str
    areas: int
    new_scenarios: int


def packed(region: str, progress: Progress = silent) -> bytes:
    """Its areas under both sets of rules, its map, and the scenarios that are saved for it."""
    if region == SAMPLES:
        raise SourceError("Every copy of walkcore has the samples, so they need no file.")
    cache = cache_file()
    areas = _with_whole(region)
    record = build_records(cache)[region]
    instances = []
    for done, area in enumerate(areas):
        progress(0.4 * done / len(areas), f"Reading {area.name}")
        instances.append(load_instance(cache, area.digest))
    drawn_by = {each.facts.scenery: each for each in instances if each.facts.scenery}
    scenery = {name: load_all_shapes(cache, each) for name, each in drawn_by.items()}
    scenarios = [each for each in saved_scenarios(cache) if _is_in(each, region)]
    parts = areas_of(stored_areas(cache), region)
    names = tuple(area.name for area in parts if area.rules == DEFAULT_RULES)
    awaits, title = awaited_streets(region) or "", record.source["title"]
    label = PlaceLabel(region, names, record.revision, record.catalogue, awaits, title)
    content = io.BytesIO()
    write_place(
        PackedPlace(label, instances, scenery, scenarios), content, portion(progress, 0.4, 1.0)
    )
    return content.getvalue()


def unpack(
    path: Path, progress: Progress = silent, *, name: str = "", overwrite: bool = False
) -> Unpacked:
    """All or nothing. Under another `name` than its own, links to the place do not open it."""
    if is_public():
        raise CacheError("This is a public server, which stores nothing.")
    place = read_place(path, portion(progress, 0.0, 0.8))
    region = name or place.label.region
    with changing(region, progress) as change:
        place = _renamed(place, region)
        label = place.label
        if change.before and _is_stored(place):
            added = import_scenarios(cache_file(), place.scenarios)
        elif change.before and not overwrite:
            raise NameTakenError(
                f"There is a different place called {region} already, and it is unchanged. "
                "Replace it, or open the file under another name.",
                hint="Add --replace or --as NAME.",
            )
        else:
            progress(0.8, SAVING)
            source = {"place_file": path.name, "title": label.title}
            if region == TORONTO and label.awaits in (CITY_STREETS, OSM_STREETS):
                source[AWAITS] = label.awaits
            added = change.commit(
                {"kind": "place file", "files": [path.name]},
                "",
                place.instances,
                place.scenery,
                source,
                built_by=(label.revision, label.catalogue),
                scenarios=place.scenarios,
            )
    return Unpacked(region, len(place.label.area_names), len(added))


def _with_whole(region: str) -> list[Area]:
    areas, whole = areas_of(stored_areas(cache_file()), region), stored_whole(cache_file(), region)
    return [*areas, whole] if whole else areas


def _is_stored(place: PackedPlace) -> bool:
    stored = {area.digest for area in _with_whole(place.label.region)}
    return stored == {instance.digest for instance in place.instances}


def _is_in(saved: SavedScenario, region: str) -> bool:
    return saved.scenario.area.partition("/")[0] == region


def _renamed(place: PackedPlace, region: str) -> PackedPlace:
    def moved(area: str) -> str:
        return f"{region}/{area.partition('/')[2]}"

    title = place.label.title if region == place.label.region else ""
    return PackedPlace(
        replace(place.label, region=region, title=title),
        [replace(each, area=moved(each.area)) for each in place.instances],
        place.scenery,
        [
            replace(each, scenario=replace(each.scenario, area=moved(each.scenario.area)))
            for each in place.scenarios
            if _is_in(each, place.label.region)
        ],
    )
