"""Where a path would help, for an area in the cache."""

from dataclasses import replace
from numbers import Integral

from walkcore.analysis.notes import walk_notes
from walkcore.errors import ScenarioError, quoted
from walkcore.model.notes import note, ordered
from walkcore.model.path_ideas import (
    LONGEST_LIMIT_M,
    MOST_SUGGESTED,
    SHORTEST_LIMIT_M,
    USUAL_COUNT,
    USUAL_LINK_M,
    PathIdeas,
)
from walkcore.model.rules import RULES
from walkcore.model.shapes import is_between
from walkcore.paths import cache_file
from walkcore.planning.request import Request
from walkcore.store.scenery import load_scenery


def path_ideas_for(
    request: Request, count: int = USUAL_COUNT, longest_m: float = USUAL_LINK_M
) -> PathIdeas:
    """On top of the scenario's own changes, and before its plan."""
    # Shapely is slow to load, and every solver's child process imports this module.
    from walkcore.analysis.links.suggestions import suggest

    if refusal := RULES[request.scenario.rules].refusals.get("street_changes"):
        raise ScenarioError(refusal)
    if not isinstance(count, Integral) or not is_between(count, 1, MOST_SUGGESTED):
        raise ScenarioError(
            f"The number of paths must be a whole number from 1 to {MOST_SUGGESTED}, "
            f"not {quoted(count)}."
        )
    if not is_between(longest_m, SHORTEST_LIMIT_M, LONGEST_LIMIT_M):
        raise ScenarioError(
            f"The longest path must be from {SHORTEST_LIMIT_M:.0f} to {LONGEST_LIMIT_M:.0f} m, "
            f"not {quoted(longest_m)}."
        )
    scenery = load_scenery(cache_file(), request.instance.digest)
    ideas = suggest(request.instance, request.scenario, scenery, count, longest_m)
    notes = list(walk_notes(request.instance, request.scenario, ()))
    if not request.instance.facts.has_far_amenities:
        notes.append(note("far_amenities_missing"))
    if ideas.paths and ideas.known_buildings != "all":
        notes.append(note("buildings_unknown", known=ideas.known_buildings))
    return replace(ideas, notes=ordered(notes))
