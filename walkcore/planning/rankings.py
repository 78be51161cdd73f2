"""One question put to every area of a region, through the cache."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from walkcore.analysis.notes import data_notes
from walkcore.analysis.standing import Standing, ranked, standing_of
from walkcore.errors import CacheError
from walkcore.model.categories import DEFAULT_CATEGORIES
from walkcore.model.notes import Note, ordered
from walkcore.model.scenario import Scenario
from walkcore.paths import cache_file
from walkcore.planning.answers import answer
from walkcore.planning.request import Request
from walkcore.progress import Progress, silent
from walkcore.regions.rebuilding import is_outdated, outdated_regions
from walkcore.solvers.method import Method
from walkcore.store.instances import Area, load_counts, load_facts, load_instance
from walkcore.store.standings import find_standings, save_standings

_SAVED_TOGETHER = 20  # so that an interrupted run loses little

# What the cache would not take, by question and instance. The Overview asks only a few questions.
_UNSTORED: dict[tuple[str, str], dict[str, Any]] = {}


def rank_areas(
    areas: Sequence[Area], like: Scenario, progress: Progress = silent
) -> list[Standing]:
    """The areas that have homes, best first. Each has the plan that Explore finds for it."""
    method, areas = Method(), [area for area in areas if area.homes]
    # Standings that were stored without their notes are under the plain question.
    question = f"{like.key} {method.key(finished=True)} with notes"
    digests = [area.digest for area in areas]
    known = {d: _UNSTORED[question, d] for d in digests if (question, d) in _UNSTORED}
    known |= find_standings(cache_file(), digests, question)
    missing = [area for area in areas if area.digest not in known]
    for first in range(0, len(missing), _SAVED_TOGETHER):
        found = {}
        for done, area in enumerate(missing[first : first + _SAVED_TOGETHER], len(known)):
            progress(done / len(areas), f"Planning for {area.name}, {done + 1} of {len(areas)}")
            instance = load_instance(cache_file(), area.digest)
            request = Request(instance, replace(like, area=area.area), method)
            result = answer(request, cache=False)
            found[area.digest] = asdict(standing_of(request.instance, request.scenario, result))
        try:
            save_standings(cache_file(), found, question)
        except CacheError:  # a public server, or a full or read-only disk
            _UNSTORED.update({(question, digest): values for digest, values in found.items()})
        known |= found
    outdated = bool(areas) and is_outdated(areas[0].region)
    return ranked(_standing(values, is_outdated=outdated) for values in known.values())


def baseline_notes(areas: Sequence[Area]) -> dict[str, tuple[Note, ...]]:
    """By area: what qualifies its score in the default scenario. No area is loaded."""
    facts, (people, amenities) = load_facts(cache_file(), areas), load_counts(cache_file())
    outdated = outdated_regions()

    def found(area: Area) -> Iterator[Note]:
        counts = amenities[area.digest], people[area.digest]
        return data_notes(
            area.area, area.rules, facts[area.area], *counts, DEFAULT_CATEGORIES,
            is_outdated=area.region in outdated,
        )  # fmt: skip

    return {area.area: ordered(found(area)) if area.homes else () for area in areas}


def _standing(values: dict[str, Any], *, is_outdated: bool) -> Standing:
    """A later walkcore may find the build outdated, so what was stored of that does not count."""
    notes = [Note(**one) for one in values["notes"] if one["code"] != "outdated_build"]
    notes += [Note("outdated_build")] * is_outdated
    return replace(Standing(**values), notes=ordered(notes))
