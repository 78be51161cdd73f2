"""Near-best plans that differ on the ground from the options that there are."""

from collections.abc import Sequence
from dataclasses import replace

from walkcore.analysis.curve import with_plain_budget
from walkcore.analysis.difference import APART_M, sites_to_leave, too_alike
from walkcore.analysis.placements import pairs_of
from walkcore.analysis.shortlist import Proposal
from walkcore.errors import ScenarioError
from walkcore.model.result import Placement, Result
from walkcore.model.saved import SavedScenario
from walkcore.planning.request import Request
from walkcore.planning.shortlists import Solve, proposal_for

LEAST_KEPT = 0.75  # of the gain of the plan that is varied
MOST_VARIED = 50  # amenities

_REACHED = ("fewest", "reached")


def different_options(proposals: Sequence[Proposal], count: int, solve: Solve) -> list[Proposal]:
    """Up to `count` more answers to the question of the first option that is not all pinned.

    Each is that scenario with its whole plan pinned, so solving it again gives the same sites.
    """
    varied = proposal_to_vary(proposals)
    scenario = varied.scenario
    if varied.result.goal not in _REACHED or scenario.own:
        scenario = with_plain_budget(scenario, varied.result)
    request, found = Request(varied.instance, scenario), list[Proposal]()
    while len(found) < count:
        rivals = [proposal.result.placements for proposal in (*proposals, *found)]
        attempts = (_apart_from(request, varied.result, rivals, m, solve) for m in APART_M)
        if (result := next(filter(None, attempts), None)) is None:
            break
        pairs = pairs_of(result.placements)
        fixed = with_plain_budget(replace(scenario, pins=(), own=pairs), result)
        if scenario.target is not None:
            fixed = scenario
        found.append(proposal_for(SavedScenario(replace(fixed, pins=pairs), pairs), cache=False))
    return found


def proposal_to_vary(proposals: Sequence[Proposal]) -> Proposal:
    for proposal in proposals:
        if all(placement.pinned for placement in proposal.result.placements):
            continue
        if (count := len(proposal.result.placements)) > MOST_VARIED:
            raise ScenarioError(
                f"Different options are sought for plans of up to {MOST_VARIED} amenities, "
                f"and this one has {count:,}."
            )
        return proposal
    raise ScenarioError("There is nothing to move: no option has a new amenity that is not pinned.")


def _apart_from(
    request: Request,
    best: Result,
    rivals: Sequence[Sequence[Placement]],
    metres: float,
    solve: Solve,
) -> Result | None:
    """Rules out more and more of the rivals' surroundings, until the plan differs from each."""
    scenario, result = request.scenario, best
    while _is_near_best(result, best):
        plan = result.placements
        if (rival := next((r for r in rivals if too_alike(plan, r, metres)), None)) is None:
            return result
        if not (left := sites_to_leave(request.instance, scenario, plan, rival, metres)):
            break
        scenario = replace(scenario, excluded=[*scenario.excluded, *left])
        result = solve(request.with_scenario(scenario))
        if result.stopped == "cancelled":
            break
    return None


def _is_near_best(result: Result, best: Result) -> bool:
    if all(placement.pinned for placement in result.placements):
        return False
    if best.goal in _REACHED and result.goal is not None:
        most = len(best.placements) + max(1, len(best.placements) // 4)
        return result.goal in _REACHED and len(result.placements) <= most
    today, planned, _ = best.by_objective
    if planned > today:
        return result.by_objective.planned - today >= LEAST_KEPT * (planned - today)
    return result.score - best.baseline >= LEAST_KEPT * (best.score - best.baseline)
