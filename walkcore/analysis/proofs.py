"""What one plan's proof says about another plan for the same scenario."""

from dataclasses import replace

from walkcore.model.result import Result, relative_gap
from walkcore.solvers.method import PROVEN_GAP


def is_settled(result: Result) -> bool:
    """Whether no more solving could change it."""
    return result.status == "optimal" or result.goal == "impossible"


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
