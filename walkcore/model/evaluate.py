"""The one evaluator: every score that is shown comes from here."""

import math

import numpy as np

from walkcore.model.arrays import Floats
from walkcore.model.distances import merge_walks
from walkcore.model.problem import Plan, Problem
from walkcore.model.score import REACH_M, walk_score


def weighted_distances(problem: Problem, plan: Plan) -> Floats:
    """Each home's weighted walking distance, in metres."""
    total = np.zeros(len(problem.home_weight))
    for a, (count, depth) in enumerate(zip(problem.counts(plan), problem.depth, strict=True)):
        walks = problem.existing[a, :, :depth]
        if count.any():
            walks = merge_walks(walks, problem.walks.nearest(count, depth))
        total += (np.where(np.isinf(walks), REACH_M, walks) * problem.rank_weight[a, :depth]).sum(1)
    return total


def home_scores(problem: Problem, plan: Plan) -> Floats:
    return walk_score(weighted_distances(problem, plan))


def score(problem: Problem, plan: Plan) -> float:
    """The area's score: the weighted mean over its homes."""
    # Rounding drops what scaling the weights left over, so that nothing in reach scores 0.
    return round(math.fsum(problem.home_weight * home_scores(problem, plan)), 11)


def broken_rules(problem: Problem, plan: Plan) -> list[str]:
    """Why the plan is not feasible; empty if it is."""
    counts = problem.counts(plan)
    left = problem.budget - counts.sum(axis=1)
    free = problem.capacity - counts.sum(axis=0)
    room_left = (problem.allowed & (free > 0)).any(axis=1) & (left > 0)
    checks = {
        "it exceeds a budget": (left < 0).any() or problem.overspends(plan),
        "it exceeds a site's capacity": (free < 0).any(),
        "it uses a site that cannot take the category": counts[~problem.allowed].any(),
        "it leaves budget unplaced": problem.place_all and room_left.any(),
    }
    return [fault for fault, broken in checks.items() if broken]
