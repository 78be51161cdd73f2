"""A recipe as the cache records it.

A written sources folder holds only what its reader knew to keep, so a rebuild gains most by going
back to the files that the folder was made from.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walkcore.paths import cache_file
from walkcore.regions.folders import sources_home
from walkcore.regions.toronto import AWAITS, CITY_STREETS, OSM_STREETS, Toronto
from walkcore.sources.own import OwnFile
from walkcore.sources.study_area import StudyArea
from walkcore.store.regions import BuildRecord, build_records

if TYPE_CHECKING:
    from walkcore.regions.adding import Recipe


def source_record(recipe: "Recipe") -> dict[str, Any]:
    """Where the region comes from, and the way back if it takes files of the user's own."""
    record = _origin(recipe)
    earlier = build_records(cache_file()).get(recipe.region)
    if earlier is None or not recipe.own:
        return record
    if "recipe" in record and json.loads(json.dumps(record)) == _without_undo(earlier.source):
        return dict(earlier.source)  # a rebuild, which leaves the way back as it is
    before = asdict(replace(earlier, source=_without_undo(earlier.source)))
    return record | {"undo": {"files": [file.path.name for file in recipe.own], "before": before}}


def _without_undo(source: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in source.items() if key != "undo"}


def _origin(recipe: "Recipe") -> dict[str, Any]:
    """The folder that it writes, and the recipe itself if it can be followed again offline."""
    folder = (sources_home() / recipe.region).resolve()
    base = recipe.base.resolve() if isinstance(recipe.base, Path) else recipe.base
    if isinstance(base, Toronto) and base.stage == "first":
        return {"path": str(folder), AWAITS: CITY_STREETS if base.city_network else OSM_STREETS}
    if base == folder or not isinstance(base, Path | None):
        return {"path": str(folder)}
    written = {
        "base": base and str(base),
        "own": [asdict(file) | {"path": str(file.path.resolve())} for file in recipe.own],
        "study_area": asdict(recipe.study_area),
        "people": recipe.people,
    }
    return {"path": str(folder), "recipe": written}


def recorded_recipe(region: str, record: BuildRecord) -> "Recipe | None":
    """None unless one was recorded and all its files are still there."""
    from walkcore.regions.adding import Recipe

    if (written := record.source.get("recipe")) is None:
        return None
    base = Path(written["base"]) if written["base"] else None
    own = [OwnFile(**file | {"path": Path(file["path"])}) for file in written["own"]]
    if not all(path.exists() for path in (base, *(file.path for file in own)) if path):
        return None
    point = written["study_area"]["point"]
    study_area = StudyArea(**written["study_area"] | {"point": point and tuple(point)})
    return Recipe(region, base, own, study_area, written["people"])
