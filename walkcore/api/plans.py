"""Finding a plan, and scoring any plan."""

import threading
from typing import Literal

from walkcore.analysis.placements import GivenPlan, given_placements
from walkcore.analysis.scoring import for_scoring
from walkcore.api.arguments import checked_progress
from walkcore.errors import ScenarioError, quoted
from walkcore.model.evaluate import score
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import answer, request_for
from walkcore.planning.developments import with_shift_noted
from walkcore.solvers import Watcher
from walkcore.solvers.method import PROVEN_GAP, TIME_LIMIT, Method
from walkcore.text.notes import in_words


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
    """Find a plan for a scenario.

    method: "search" or "greedy"; or an exact one: "milp", "milp-assignment" or "cp".
    cancel: set it, from any thread, to stop and get the best plan so far.
    cache: with False, no stored result is read or written.

    For the exact methods only:

    solver: "highs" or "gurobi" for a MILP, "cpsat" or "cpoptimizer" for "cp"; the first if None.
    time_limit: the seconds after which you get the best plan so far, with its bound.
    gap: stop once the bound is within this share of the score, or of the coverage.
    threads: how many the solver may use.
    start: the plan to start from: search's, your own placements, or None.
    progress: called with the seconds and the objective's best value and bound, as they improve.
    """
    if isinstance(start, str) and start != "search":
        raise ScenarioError(
            f"start must be 'search', None or some placements, not {quoted(start)}."
        )
    chosen = Method(method, solver, time_limit, gap, threads, warm_start=start is not None)
    request, watch = request_for(scenario, chosen), checked_progress(progress)
    own = None
    if start is not None and not isinstance(start, str):
        own = given_placements(request.instance, start)
    result = answer(request, cache=cache, start=own, watch=watch, cancel=cancel)
    return in_words(request.instance, with_shift_noted(request, result, cache=cache))


def evaluate(scenario: Scenario, placements: GivenPlan = ()) -> float:
    """The area's score with any placements, whatever the scenario's budget.

    placements: a result, its placements, or (category, site) pairs. With none, today's score.
    """
    request = request_for(scenario)
    given = given_placements(request.instance, placements)
    return score(*for_scoring(request.instance, request.scenario, given))
