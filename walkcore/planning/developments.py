"""How new homes move the plan. It takes a second solve, so it is no part of every answer."""

from walkcore.analysis.developments import plan_shift, without_developments
from walkcore.analysis.notes import shift_note
from walkcore.model.result import Result
from walkcore.planning.answers import best_known
from walkcore.planning.request import Request


def with_shift_noted(request: Request, result: Result, *, cache: bool = True) -> Result:
    """Against the best plan that is known, or quickly found, without the new homes."""
    scenario = request.scenario
    if not scenario.added_homes or result.stopped == "cancelled" or result.method == "hand":
        return result
    without = Request(request.instance, without_developments(scenario), request.method.live)
    return result.noting([shift_note(plan_shift(best_known(without, cache=cache), result))])
