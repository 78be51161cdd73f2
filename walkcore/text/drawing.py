"""The words for drawing paths, closures and homes on the map, and for what has been drawn."""

from walkcore.analysis.notes import change_notes
from walkcore.analysis.stretches import Stretch
from walkcore.model.changes import Change
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.text.notes import sentences
from walkcore.text.saying import joined, say

TOOLS = {"added_paths": "Add a path", "closed_paths": "Close a path", "added_homes": "Add homes"}
NEW_HOMES = "New homes"
_LOOKS = {
    "added": "New path",
    "not joined": "Joins nothing",
    "closed": "Closed way",
    "steps": "Steps",
    "idea": "Suggested path",
    "homes": "Ringed disc: new homes",
    "cut off": "Cut off",
}

_PROMPTS = {
    ("added_paths", False): "Click the map where the path or footbridge *starts*.",
    ("added_paths", True): "Now click where it *ends*. Each end joins the nearest street.",
    ("closed_paths", False): "Click the street or path to close, from junction to junction.",
    ("closed_paths", True): "Choose the stretch to close, or click it.",
    ("added_homes", False): "Say how many people, then click where they would live.",
}


def look_name(look: str) -> str:
    return say(_LOOKS[look])


def prompt(kind: str, *, has_start: bool) -> str:
    return say(_PROMPTS[kind, has_start])


def stretch_label(stretch: Stretch) -> str:
    return say(
        "{name}, to the {direction} ({length:,.0f} m)",
        name=stretch.name or say("Unnamed way"),
        direction=stretch.direction,
        length=stretch.length_m,
    )


def what_it_does(instance: Instance, scenario: Scenario, change: Change) -> str:
    """For a change to the streets; else nothing."""
    return joined(sentences(change_notes(instance, scenario, change)))
