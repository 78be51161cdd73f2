"""What single placements add: on every site, and one after another."""

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.score_state import UNIT, empty_state, gains, place


def site_gains(problem: Problem, plan: Plan, a: int) -> Floats:
    """(M,) the points that one more of category a adds to the plan, whether or not it fits."""
    state = empty_state(problem)
    for placement in plan:
        place(state, *placement, 1)
    return np.asarray(gains(state, a) * UNIT)


def build_order(problem: Problem, plan: Plan, cost: Ints) -> tuple[list[int], list[float]]:
    """Positions in the plan, and the score after each. Each next one adds most for its `cost`."""
    state, order, scores = empty_state(problem), [], []
    category, site = np.array(plan).T
    waiting = np.ones(len(plan), dtype=bool)
    for _ in plan:
        gain = np.array([gains(state, a) for a in range(len(problem.categories))])
        best = int(np.where(waiting, gain[category, site] / cost, -np.inf).argmax())
        place(state, *plan[best], 1)
        waiting[best] = False
        order.append(best)
        scores.append(round(int(state.total[0]) * UNIT, 9))
    return order, scores
