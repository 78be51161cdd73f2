"""How a plan was found, and how sure it is, in words."""

import math

from walkcore.model.result import Result
from walkcore.solvers.method import METHODS, SOLVER_NAMES, Method
from walkcore.text.saying import say

METHOD_NAMES = {
    **{name: kind.label for name, kind in METHODS.items()},
    "saved": "Saved plan",
    "hand": "By hand",
}
WIDEST_QUOTED_GAP = 1.0  # points; a looser quick bound would say more about itself than the plan

_FINDERS = {"search": "search", "greedy": "the paper’s greedy method", "start": "you"}
# By why an exact method stopped, and by whether the plan is that method's own.
_UNPROVEN = {
    ("time limit", True): "Found by {finder}, which ran out of time: "
    "at most {points:.2f} points below the best possible.",
    ("time limit", False): "Found by {finder}, as {method} ran out of time: "
    "at most {points:.2f} points below the best possible.",
    ("cancelled", True): "Found by {finder}, which was stopped: "
    "at most {points:.2f} points below the best possible.",
    ("cancelled", False): "Found by {finder}, as {method} was stopped: "
    "at most {points:.2f} points below the best possible.",
    (None, True): "Found by {finder}, which met its gap: "
    "at most {points:.2f} points below the best possible.",
    (None, False): "Found by {finder}, as {method} met its gap: "
    "at most {points:.2f} points below the best possible.",
}
_CUT_SHORT = {
    "time limit": "Found by {finder}, which a time limit cut short, so a better plan may exist.",
    "cancelled": "Found by {finder}, which was stopped early, so a better plan may exist.",
}


def method_name(method: str, solver: str | None) -> str:
    return METHOD_NAMES[method] + (f" on {SOLVER_NAMES[solver]}" if solver else "")


def how_found(result: Result, quick_bound: float | None = None) -> str:
    if result.method == "hand":
        return say("Placed by hand.")
    if result.goal == "impossible" and result.method != "saved":
        return say("The target is out of reach. This is the best plan found.")
    if result.goal == "missed" and result.method != "saved":
        return say("The target was not reached. This is the best plan found.")
    if result.status == "optimal" and not result.placements:
        return say("There is nothing to place.")
    if result.status == "optimal" and all(placement.pinned for placement in result.placements):
        return say("There is nothing more to place.")
    ran = method_name(result.method, result.solver).replace("The ", "the ")
    names = {"finder": _FINDERS.get(result.found_by, ran), "method": ran}
    if result.status == "optimal" and result.method != "saved":
        if result.found_by == result.method:
            return say("Found by {finder} and proven best, to within 0.01%.", **names)
        return say("Found by {finder} and proven best by {method}, to within 0.01%.", **names)
    if result.bound is not None and result.solver is not None:
        pattern = _UNPROVEN[result.stopped, result.found_by == result.method]
        return say(pattern, points=_shortfall(result.score, result.bound), **names)
    if result.stopped is not None:
        return say(_CUT_SHORT[result.stopped], **names)
    if quick_bound is None or quick_bound - result.score > WIDEST_QUOTED_GAP:
        if result.method == "saved":
            return say("The plan as it was saved, scored afresh, not proven best.")
        return say("Found by {finder}, not proven best.", **names)
    pattern = "Found by {finder}: at most {points:.2f} points below the best possible."
    if result.method == "saved":
        pattern = (
            "The plan as it was saved, scored afresh: at most {points:.2f} points below the best "
            "possible."
        )
    return say(pattern, points=_shortfall(result.score, quick_bound), **names)


def solver_progress(
    method: Method, seconds: float | None, score: float | None, bound: float | None
) -> str:
    """`seconds` is None while it waits."""
    name = method_name(method.name, method.solver)
    if seconds is None:
        return f"{name} is waiting its turn."
    clock = f"{min(seconds, method.time_limit):.0f} of {method.time_limit:g} s"
    best = f", best {score:.2f}, bound {bound:.2f}" if score is not None and bound else ""
    return f"{name} is working: {clock}{best}."


def _shortfall(score: float, bound: float) -> float:
    return max(math.ceil((bound - score) * 100), 1) / 100  # rounded up, so that it stays true
