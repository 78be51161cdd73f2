"""Proving a plan the best, or finding the better one, in the few seconds that a page can spare."""

import threading
from contextlib import suppress
from dataclasses import replace

from walkcore.errors import CacheError
from walkcore.model.result import Result, relative_gap
from walkcore.paths import cache_file
from walkcore.planning.answers import answer, best_known
from walkcore.planning.request import Request
from walkcore.planning.stored import best_of
from walkcore.solvers.method import PROVEN_GAP, Method
from walkcore.store.results import save_result


def is_settled(result: Result) -> bool:
    """Whether no more solving could change it."""
    return result.status == "optimal" or result.goal == "impossible"


def brief_proof(
    request: Request, known: Result | None, seconds: float, cancel: threading.Event
) -> Result:
    """`known` is search's answer, if the caller has it. Only a finished proof is stored."""
    known = known or best_known(request.with_method(Method()), cancel=cancel, cap=seconds)
    if is_settled(known) or cancel.is_set():
        return known
    exact = request.with_method(Method("milp", time_limit=seconds))
    has_target = request.scenario.target is not None and not request.scenario.own
    start = None if has_target else known.placements
    found = answer(exact, cache=False, start=start, cancel=cancel)
    if found.found_by == "start":
        found = replace(found, found_by=known.found_by)
    if start is not None:  # as a run that finds its own start is timed
        found = replace(found, seconds=known.seconds + found.seconds)
    if found.stopped is None:
        with suppress(CacheError):  # as on a public server
            save_result(cache_file(), exact.result_key(finished=True), found)
    return best_of([found, known])


def is_better(other: Result, shown: Result) -> bool:
    """By more than a proof's own leeway. With a target, fewer amenities are better."""
    if other.goal in ("fewest", "reached"):
        if shown.goal not in ("fewest", "reached"):
            return True
        if len(other.placements) != len(shown.placements):
            return len(other.placements) < len(shown.placements)
    return relative_gap(shown.by_objective.planned, other.by_objective.planned) > PROVEN_GAP


def judged_by(shown: Result, proof: Result) -> Result:
    """The plan as it is, with what another plan's proof says about it."""
    value, bound = shown.by_objective.planned, proof.by_objective.bound
    sizes_differ = shown.goal is not None and len(shown.placements) != len(proof.placements)
    if bound is None or sizes_differ or is_settled(shown):
        return shown
    if proof.status == "optimal" and relative_gap(value, bound) <= PROVEN_GAP:
        shown = replace(shown, status="optimal")
    return shown.with_bound(max(bound, value))
