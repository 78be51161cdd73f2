"""about.json: what a written sources folder knows of its data beyond the layers themselves."""

import json
from dataclasses import replace
from pathlib import Path

from walkcore.errors import SourceError
from walkcore.sources.layers import Layers

ABOUT = "about.json"
_VERSION = 1
_KEYS = {"origin": str, "credit": str, "people_estimated": bool, "notes": list}


def write_about(layers: Layers, folder: Path) -> None:
    facts = {"version": _VERSION} | {key: getattr(layers, key) for key in _KEYS}
    (folder / ABOUT).write_text(json.dumps(facts, indent=2, ensure_ascii=False), "utf-8")


def was_written(folder: Path) -> bool:
    """Whether walkcore made the folder, and not the user."""
    return (folder / ABOUT).is_file()


def with_about(layers: Layers, folder: Path) -> Layers:
    if not was_written(folder):
        return layers
    try:
        facts = json.loads((folder / ABOUT).read_text("utf-8-sig"))
        known = {key: facts[key] for key in _KEYS}
        if facts["version"] != _VERSION or any(type(known[k]) is not _KEYS[k] for k in _KEYS):
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SourceError(
            f"{folder / ABOUT} is damaged or comes from a newer walkcore. The layers can be built "
            "without it, but lose their credits and notes."
        ) from error
    known["notes"] = tuple(dict.fromkeys([*map(str, known["notes"]), *layers.notes]))
    return replace(layers, **known)
