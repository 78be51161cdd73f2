"""From scenarios with names to a measured shortlist."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from walkcore.analysis.placements import pairs_of
from walkcore.analysis.proofs import better_note, is_better, is_settled, judged_by
from walkcore.analysis.shortlist import Proposal, Shortlist, check_count, shortlist_of
from walkcore.analysis.yardstick import Measuring
from walkcore.model.result import Result
from walkcore.model.saved import SavedScenario
from walkcore.planning.answers import best_known, given_result, request_for
from walkcore.planning.request import Request
from walkcore.planning.saved_plans import Reopened, file_notes, reopen, snapshot
from walkcore.planning.stored import best_stored

Solve = Callable[[Request], Result]


def shortlist_for(
    questions: Sequence[SavedScenario],
    measuring: Measuring | None = None,
    solve: Solve = best_known,
    *,
    cache: bool = True,
) -> Shortlist:
    """One to five scenarios of one area. `solve` finds the plan of one that has none."""
    check_count(len(questions))
    proposals = [proposal_for(question, solve, cache=cache) for question in questions]
    return shortlist_of(proposals, measuring or Measuring())


def proposal_for(
    saved: SavedScenario, solve: Solve = best_known, *, cache: bool = True
) -> Proposal:
    """Its plan is the one made by hand, else the one that was kept, else a new one."""
    if saved.labels or saved.plan is not None:
        opened = reopen(saved)
    else:  # a place that the area lacks is then a mistake, and not one that has gone
        opened = Reopened(request_for(saved.scenario), None, file_notes(saved))
    request, result = opened.request, opened.result
    scenario = replace(request.scenario, area=request.instance.area)
    if scenario.own:
        result = given_result(request, (*scenario.pins, *scenario.own), "hand")
    elif result and cache and (stored := best_stored(request)):
        is_that_plan = sorted(pairs_of(stored.placements)) == sorted(pairs_of(result.placements))
        result = stored if is_that_plan else judged_by(result, stored)
    result = result or solve(request)
    kept = snapshot(request, None if scenario.own else result, saved.name, saved.notes)
    return Proposal(request.instance, replace(kept, scenario=scenario), result, opened.notes)


def unproven(shortlist: Shortlist) -> dict[str, Request]:
    """By letter, the questions of the options that a proof could say more about."""
    return {
        option.letter: Request(proposal.instance, proposal.scenario)
        for option in shortlist.options
        if not ((proposal := option.proposal).is_fixed or proposal.scenario.own)
        and not is_settled(proposal.result)
    }


def with_proofs(shortlist: Shortlist, proofs: Mapping[str, Result]) -> Shortlist:
    """Each option keeps its plan, and says how it stands to the best that was found for it."""
    options = (
        replace(option, proposal=_judged(option.proposal, proofs[option.letter]))
        if option.letter in proofs
        else option
        for option in shortlist.options
    )
    return replace(shortlist, options=tuple(options))


def _judged(proposal: Proposal, proof: Result) -> Proposal:
    result, warnings = proposal.result, proposal.warnings
    if is_better(proof, result):
        warnings = (*warnings, better_note(result, proof))
    is_as_few = result.goal == "reached" and len(result.placements) == len(proof.placements)
    result = judged_by(result, proof)
    if is_as_few and proof.goal == "fewest":
        result = replace(result, goal="fewest")
    return replace(proposal, result=result, warnings=warnings)
