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


def build_order(problem: Problem, plan: Plan, cost: Ints) -> list[int]:
    """Positions in the plan. Each next one adds most for its `cost` to those before it."""
    board, waiting, order = empty_board(problem), list(range(len(plan))), []
    while waiting:
        gain = [gains(board, a) for a in range(len(problem.categories))]
        best = max(waiting, key=lambda n: gain[plan[n][0]][plan[n][1]] / cost[n])
        place(board, *plan[best], 1)
        waiting.remove(best)
        order.append(best)
    return order
