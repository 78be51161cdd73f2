"""Proving a plan the best, or finding the better one, in the few seconds that a page can spare."""

import threading
from dataclasses import replace

from walkcore.analysis.proofs import is_settled
from walkcore.model.result import Result
from walkcore.planning.answers import answer, best_known, store_result
from walkcore.planning.request import Request
from walkcore.planning.stored import best_of
from walkcore.solvers.method import Method

BRIEF_PROOF_S = 5.0


def brief_proof(
    request: Request, known: Result | None, cancel: threading.Event, *, cache: bool = True
) -> Result:
    """`known` is search's answer, if the caller has it. Only a finished proof is stored."""
    known = known or best_known(
        request.with_method(Method()), cache=cache, cancel=cancel, cap=BRIEF_PROOF_S
    )
    if is_settled(known) or cancel.is_set():
        return known
    exact = request.with_method(Method("milp", time_limit=BRIEF_PROOF_S))
    has_target = request.scenario.target is not None and not request.scenario.own
    start = None if has_target else known.placements
    found = answer(exact, cache=False, start=start, cancel=cancel)
    if found.found_by == "start":
        found = replace(found, found_by=known.found_by)
    if start is not None:  # as a run that finds its own start is timed
        found = replace(found, seconds=known.seconds + found.seconds)
    if cache and found.stopped is None:
        store_result(exact, found)
    return best_of([found, known])
