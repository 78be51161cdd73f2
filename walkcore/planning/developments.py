"""How new homes move the plan. It takes a second solve, so it is no part of every answer."""

from dataclasses import replace

from walkcore.analysis.developments import PlanShift, plan_shift, without_developments
from walkcore.model.result import Result
from walkcore.planning.answers import best_known
from walkcore.planning.request import Request
from walkcore.text.developments import shift_sentences


def shift_for(request: Request, result: Result, *, cache: bool = True) -> PlanShift:
    """Against the best plan that is known, or quickly found, without the new homes."""
    without = Request(request.instance, without_developments(request.scenario), request.method.live)
    return plan_shift(best_known(without, cache=cache), result)


def with_shift_noted(request: Request, result: Result, *, cache: bool = True) -> Result:
    """A result for a scenario with no new homes, or one that was cancelled, stays as it is."""
    scenario = request.scenario
    if not scenario.added_homes or result.stopped == "cancelled":
        return result
    shift = shift_for(request, result, cache=cache)
    return replace(result, notes=(*result.notes, shift_sentences(scenario, shift)))
