"""about.json: what a written sources folder knows of its data beyond the layers themselves."""

import json
import re
from dataclasses import replace
from pathlib import Path
from types import NoneType
from typing import Any

from walkcore.errors import SourceError
from walkcore.model.revision import FIRST_CATEGORIES
from walkcore.sources.layers import Layers

ABOUT = "about.json"
FOLDER_VERSION = 2
_TYPES: dict[str, tuple[type, ...]] = {
    "origin": (str,),
    "credit": (str,),
    "people_estimated": (bool,),
    "exact_network": (bool,),
    "stated_people": (int, float, NoneType),
    "true_people": (int, float, NoneType),
    "looked_for": (list,),
    "notes": (list,),
}
# How version 1 named a download or an extract, before any files of the user's own.
_OSM_ORIGIN = re.compile(r"(OpenStreetMap|.*\.(osm|pbf|osm\.xml)(\.(gz|bz2|xz|zip))?)(, |$)", re.I)
_OWN_STREETS = re.compile("(added to|used in place of) the streets")


def write_about(layers: Layers, folder: Path) -> None:
    facts = {"version": FOLDER_VERSION} | {key: getattr(layers, key) for key in _TYPES}
    (folder / ABOUT).write_text(json.dumps(facts, indent=2, ensure_ascii=False), "utf-8")


def was_written(folder: Path) -> bool:
    """Whether walkcore made the folder, and not the user."""
    return (folder / ABOUT).is_file()


def with_about(layers: Layers, folder: Path) -> Layers:
    if not was_written(folder):
        return layers
    try:
        facts = json.loads((folder / ABOUT).read_text("utf-8-sig"))
        if facts["version"] == 1:
            facts = _from_version_1(facts)
        known = {key: facts[key] for key in _TYPES}
        if facts["version"] != FOLDER_VERSION or any(
            type(known[k]) not in _TYPES[k] for k in _TYPES
        ):
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SourceError(
            f"{folder / ABOUT} is damaged or comes from a newer walkcore. The layers can be built "
            "without it, but lose their credits and notes."
        ) from error
    known["notes"] = tuple(dict.fromkeys([*map(str, known["notes"]), *layers.notes]))
    known["looked_for"] = tuple(map(str, known["looked_for"]))
    return replace(layers, **known)


def _from_version_1(facts: dict[str, Any]) -> dict[str, Any]:
    """Only its origin and its notes tell whose streets it holds."""
    exact = bool(_OSM_ORIGIN.match(facts["origin"])) and not any(
        _OWN_STREETS.search(note) for note in facts["notes"]
    )
    unknown = {"stated_people": None, "true_people": None, "looked_for": [*FIRST_CATEGORIES]}
    return facts | unknown | {"version": FOLDER_VERSION, "exact_network": exact}
