"""What single placements add: on every site, and one after another."""

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.board import UNIT, empty_board, gains, place


def site_gains(problem: Problem, plan: Plan, a: int) -> Floats:
    """(M,) the points that one more of category a adds to the plan, whether or not it fits."""
    board = empty_board(problem)
    for placement in plan:
        place(board, *placement, 1)
    return np.asarray(gains(board, a) * UNIT)


def build_order(problem: Problem, plan: Plan, cost: Ints) -> tuple[list[int], list[float]]:
    """Positions in the plan, and the score after each. Each next one adds most for its `cost`."""
    board, order, scores = empty_board(problem), [], []
    category, site = np.array(plan).T
    waiting = np.ones(len(plan), dtype=bool)
    for _ in plan:
        gain = np.array([gains(board, a) for a in range(len(problem.categories))])
        best = int(np.where(waiting, gain[category, site] / cost, -np.inf).argmax())
        place(board, *plan[best], 1)
        waiting[best] = False
        order.append(best)
        scores.append(round(int(board.total[0]) * UNIT, 9))
    return order, scores
