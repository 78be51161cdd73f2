"""The paper's Algorithm 1."""

import numpy as np
from numba import njit

from walkcore.model.arrays import Ints
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.board import TIE, Board, best_site, empty_board, place


def greedy(problem: Problem) -> Plan:
    """Add the best (category, site) pair until budget or capacity runs out.

    Every gain is brought up to date at every step: the objective is not submodular, so lazy
    evaluation would pick differently. Ties go to the first category, then the first site.
    """
    board = empty_board(problem)
    return without_useless(board, fill_greedily(board))


def fill_greedily(board: Board) -> Plan:
    """Complete the plan on the board, and return the additions in order."""
    return tuple((a, j) for a, j in _fill(board).tolist())


@njit(cache=True, nogil=True)
def _fill(board: Board) -> Ints:
    added = np.empty((board.left.sum(), 2), np.int64)
    for step in range(len(added)):
        best_a = best_j = -1
        for a in range(len(board.left)):
            j = best_site(board, a) if board.left[a] > 0 else -1
            if j >= 0 and (best_j < 0 or board.gain[a, j] > board.gain[best_a, best_j] + TIE):
                best_a, best_j = a, j
        if best_j < 0:
            return added[:step]
        place(board, best_a, best_j, 1)
        added[step] = best_a, best_j
    return added


def pruned(problem: Problem, plan: Plan) -> Plan:
    """Any plan, without the placements that add nothing."""
    board = empty_board(problem)
    for a, j in plan:
        place(board, a, j, 1)
    return without_useless(board, tuple(sorted(plan)))


def without_useless(board: Board, plan: Plan) -> Plan:
    """Drop the placements that later ones made needless, unless the rules place everything."""
    if board.place_all:
        return plan
    kept = []
    for a, j in plan:
        before = board.total[0]
        place(board, a, j, -1)
        if board.total[0] < before - TIE:
            place(board, a, j, 1)
            kept.append((a, j))
    return tuple(kept)
