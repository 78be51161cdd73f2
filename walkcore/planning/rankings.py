"""One question put to every area of a region, through the cache."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace

from walkcore.analysis.standing import Standing, ranked, standing_of
from walkcore.errors import CacheError
from walkcore.model.scenario import Scenario
from walkcore.paths import cache_file
from walkcore.planning.answers import answer
from walkcore.progress import Progress, silent
from walkcore.solvers.method import Method
from walkcore.store.instances import Area, load_instance
from walkcore.store.standings import find_standings, save_standings

_SAVED_TOGETHER = 20  # so that an interrupted run loses little


def rank_areas(
    areas: Sequence[Area], like: Scenario, progress: Progress = silent
) -> list[Standing]:
    """The areas that have homes, best first. Each has the plan that Explore finds for it."""
    method, areas = Method(), [area for area in areas if area.homes]
    question = f"{like.key} {method.key(finished=True)}"
    known = find_standings(cache_file(), [area.digest for area in areas], question)
    missing = [area for area in areas if area.digest not in known]
    for first in range(0, len(missing), _SAVED_TOGETHER):
        found = {}
        for done, area in enumerate(missing[first : first + _SAVED_TOGETHER], len(known)):
            progress(done / len(areas), f"Planning for {area.name}, {done + 1} of {len(areas)}")
            instance, scenario = (
                load_instance(cache_file(), area.digest),
                replace(like, area=area.area),
            )
            result = answer(instance, scenario, method, cache=False)
            found[area.digest] = asdict(standing_of(instance, scenario, result))
        # A public server keeps these too: there are few, and all visitors ask for the same.
        with suppress(CacheError):  # a full or read-only disk need not cost the answer
            save_standings(cache_file(), found, question)
        known |= found
    return ranked(Standing(**values) for values in known.values())
