"""What single placements add to coverage: on every site, and one after another."""

from dataclasses import replace

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.model.problem import Plan, Problem
from walkcore.solvers import gains as score_gains
from walkcore.solvers.coverage.cover import CoverageState, add, cover_with, refresh
from walkcore.solvers.score_state import UNIT, empty_state, place


def site_gains(problem: Problem, plan: Plan, a: int) -> Floats:
    """(M,) the percentage points that one more of category a adds, whether or not it fits."""
    cover = _unlimited(problem, plan, len(plan) + 1)
    refresh(cover, a)
    return np.asarray(cover.gain[a] * UNIT).round(10)


def build_order(problem: Problem, plan: Plan, cost: Ints) -> tuple[list[int], list[float]]:
    """Positions in the plan, and the score after each.

    Each next one does most for coverage for its `cost`, counting its share of the homes that need
    several. Those that do nothing for it follow, in the order that suits the score.
    """
    cover, (category, site) = _unlimited(problem, (), len(plan)), np.array(plan).T
    state, order, scores = empty_state(problem), [], []
    waiting = score_gains.build_order(problem, plan, cost)[0]
    while waiting:
        for a in range(len(problem.categories)):
            refresh(cover, a)
        at = category[waiting], site[waiting]
        best = waiting.pop(
            int(((cover.gain[at] + cover.partial_gain[at]) / cost[waiting]).argmax())
        )
        add(cover, *plan[best])
        place(state, *plan[best], 1)
        order.append(best)
        scores.append(round(int(state.total[0]) * UNIT, 9))
    return order, scores


def _unlimited(problem: Problem, plan: Plan, most: int) -> CoverageState:
    """A problem for scoring has no budget, and its plan may overfill a site."""
    budget, capacity = np.full_like(problem.budget, most), np.full_like(problem.capacity, most)
    return cover_with(replace(problem, budget=budget, capacity=capacity), plan)
