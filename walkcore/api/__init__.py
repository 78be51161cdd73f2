"""The public functions. `walkcore` exports them, and docs/interface.md describes them."""

import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar, get_args

from walkcore import regions
from walkcore.analysis.outcome import situation
from walkcore.analysis.placements import GivenPlan, given_placements
from walkcore.analysis.scoring import as_plan
from walkcore.errors import ScenarioError
from walkcore.model.evaluate import score
from walkcore.model.instance import Rules
from walkcore.model.result import Result
from walkcore.model.saved import to_file
from walkcore.model.scenario import Scenario
from walkcore.paths import cache_file
from walkcore.planning import saved_plans
from walkcore.planning.answers import answer, request_for
from walkcore.progress import Progress, silent
from walkcore.solvers import Watcher
from walkcore.solvers.method import PROVEN_GAP, TIME_LIMIT, Method
from walkcore.store.instances import Area, stored_areas

if TYPE_CHECKING:
    import pandas as pd

Watching = TypeVar("Watching", bound=Callable[..., object])


def build_region(
    region: str, source: str | os.PathLike[str], *, progress: Progress = silent
) -> list[Area]:
    """Build a sources folder or an .osm.pbf file under both sets of rules, and list its areas.

    It replaces any region of that name. A build that fails changes nothing.
    """
    regions.build_from(region, Path(source).expanduser(), watcher(progress) or silent)
    return [a for a in stored_areas(cache_file()) if a.region == region and a.rules == "planner"]


def list_areas(region: str | None = None, *, rules: Rules = "planner") -> list[Area]:
    """The areas of one region, or of all."""
    if rules not in get_args(Rules):
        raise ScenarioError(f"rules must be one of {', '.join(get_args(Rules))}, not {rules!r}.")
    areas = [area for area in regions.areas_with_samples() if area.rules == rules]
    return areas if region is None else regions.areas_of(areas, region)


def solve(
    scenario: Scenario,
    *,
    method: str = "search",
    solver: str | None = None,
    time_limit: float = TIME_LIMIT,
    gap: float = PROVEN_GAP,
    threads: int = 1,
    start: GivenPlan | Literal["search"] | None = "search",
    progress: Watcher | None = None,
    cancel: threading.Event | None = None,
    cache: bool = True,
) -> Result:
    """Find a plan. All but `method` and `cache` concern the exact methods.

    start: the plan to start from: search's, your own placements, or None.
    progress: called with the seconds, the best score and the bound whenever either improves.
    cancel: set it, from any thread, to stop and get the best plan so far.
    cache: with False, no stored result is read or written.
    """
    if isinstance(start, str) and start != "search":
        raise ScenarioError(f"start must be 'search', None or some placements, not {start!r}.")
    chosen = Method(method, solver, time_limit, gap, threads, warm_start=start is not None)
    request, watch = request_for(scenario, chosen), watcher(progress)
    own = None
    if start is not None and not isinstance(start, str):
        own = given_placements(request.instance, start)
    return answer(request, cache=cache, start=own, watch=watch, cancel=cancel)


def evaluate(scenario: Scenario, placements: GivenPlan = ()) -> float:
    """The area's score with any placements, whatever the scenario's k; today's with none."""
    request = request_for(scenario)
    instance, scenario = request.instance, request.scenario
    return score(*as_plan(instance, scenario, given_placements(instance, placements)))


def home_scores(scenario: Scenario, placements: GivenPlan = ()) -> "pd.DataFrame":
    """A row per home: its score, and its minutes to each category (NaN: none in reach)."""
    # pandas is slow to load, and every solver's child process imports this module.
    from walkcore.analysis.frames import home_frame

    request = request_for(scenario)
    instance, scenario = request.instance, request.scenario
    planned = situation(instance, scenario, given_placements(instance, placements))
    return home_frame(instance, {"": planned})


def list_sites(scenario: Scenario) -> "pd.DataFrame":
    """A row per lot or corner, with the id that what-ifs name it by."""
    from walkcore.analysis.frames import sites_frame

    request = request_for(scenario)
    return sites_frame(request.instance, request.scenario).set_index("site")


def list_amenities(scenario: Scenario) -> "pd.DataFrame":
    """A row per amenity that is there today, with its id."""
    from walkcore.analysis.frames import amenities_frame

    return amenities_frame(request_for(scenario).instance).set_index("amenity")


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    """The scenario in a file from the app, from `solve --save` or from `write_scenario`."""
    return saved_plans.read_scenario(Path(path).expanduser()).scenario


def write_scenario(
    path: str | os.PathLike[str],
    scenario: Scenario,
    result: Result | None = None,
    *,
    name: str = "",
    notes: str = "",
) -> None:
    """A file that the app and the command line open. With a result, it keeps that plan."""
    saved = saved_plans.snapshot(request_for(scenario), result, name, notes)
    saved_plans.write_file(Path(path).expanduser(), to_file(saved).encode())


def watcher(progress: Watching | None) -> Watching | None:
    """A caller's `progress`, checked before the work begins."""
    if progress is not None and not callable(progress):
        raise ScenarioError(f"progress must be a function, such as print, not {progress!r}.")
    return progress
