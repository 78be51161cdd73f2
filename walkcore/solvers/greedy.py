"""The paper's Algorithm 1."""

import numpy as np

from walkcore.kernels import kernel
from walkcore.model.arrays import Ints
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.board import TIE, UNIT, Board, best_site, empty_board, place
from walkcore.solvers.stop import SLICE, Stop

NO_PAUSE = 2**62


def greedy(problem: Problem, stop: Stop | None = None) -> Plan:
    """Add the best (category, site) pair until budget or capacity runs out.

    Every gain is brought up to date at every step: the objective is not submodular, so lazy
    evaluation would pick differently. Ties go to the first category, then the first site.
    """
    return without_useless(*greedy_board(problem, stop), stop)


def greedy_board(problem: Problem, stop: Stop | None = None) -> tuple[Board, Plan]:
    """Where costs differ, the better of choosing by gain and by gain for the money."""
    board = empty_board(problem)
    plan = fill_greedily(board, stop)
    if problem.cost is None or not problem.cost.size or np.ptp(problem.cost) == 0:
        return board, plan
    if must_stop(board, stop):
        return board, plan
    other = empty_board(problem)
    thrifty = fill_greedily(other, stop, thrifty=True)
    return (other, thrifty) if other.total[0] > board.total[0] + TIE else (board, plan)


def must_stop(board: Board, stop: Stop | None) -> bool:
    return stop is not None and stop.is_due(int(board.work[0]))


def fill_greedily(
    board: Board, stop: Stop | None = None, *, thrifty: bool = False, until: float = np.inf
) -> Plan:
    """Complete the plan on the board, or stop at a score, and return the additions in order."""
    added: list[tuple[int, int]] = []
    while True:
        some, paused = fill(board, thrifty, until, int(board.work[0]) + SLICE)
        added += [(a, j) for a, j in some.tolist()]
        if not paused:
            return tuple(added)
        if must_stop(board, stop):
            return (*added, *_place_the_rest(board))


def _place_the_rest(board: Board) -> Plan:
    """Where the rules place everything, a plan cut short is completed by the gains last known."""
    if not board.place_all:
        return ()
    added = []
    for a in range(len(board.left)):
        sites = np.argsort(-board.gain[a], kind="stable")
        for j in np.repeat(sites, np.minimum(board.free[sites], board.left[a]))[: board.left[a]]:
            place(board, a, int(j), 1)
            added.append((a, int(j)))
    return tuple(added)


@kernel
def fill(board: Board, thrifty: bool, until: float, pause: int) -> tuple[Ints, bool]:
    """The additions, and whether it paused because the board's work had reached `pause`."""
    added = np.empty((board.left.sum(), 2), np.int64)
    for step in range(len(added)):
        best_a = best_j = -1
        best_cost = 1
        for a in range(len(board.left)):
            if board.left[a] <= 0:
                continue
            j = best_site(board, a, thrifty)
            if j < 0:
                continue
            cost = board.cost[a, j] if thrifty else 1
            if (
                best_j < 0
                or board.gain[a, j] / cost > (board.gain[best_a, best_j] + TIE) / best_cost
            ):
                best_a, best_j, best_cost = a, j, cost
        if best_j < 0 or board.total[0] * UNIT >= until:
            return added[:step], False
        if step and board.work[0] >= pause:
            return added[:step], True
        place(board, best_a, best_j, 1)
        added[step, 0], added[step, 1] = best_a, best_j
    return added, False


def pruned(problem: Problem, plan: Plan, stop: Stop | None = None) -> Plan:
    """Any plan, without the placements that add nothing."""
    board = empty_board(problem)
    for a, j in plan:
        place(board, a, j, 1)
    return without_useless(board, tuple(sorted(plan)), stop)


def without_useless(board: Board, plan: Plan, stop: Stop | None = None) -> Plan:
    """Drop the placements that later ones made needless, unless the rules place everything."""
    if board.place_all:
        return plan
    kept: list[tuple[int, int]] = []
    for checked, (a, j) in enumerate(plan):
        if must_stop(board, stop):
            return (*kept, *plan[checked:])
        before = board.total[0]
        place(board, a, j, -1)
        if board.total[0] < before - TIE:
            place(board, a, j, 1)
            kept.append((a, j))
    return tuple(kept)
