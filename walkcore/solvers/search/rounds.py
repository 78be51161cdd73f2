"""Rounds of moves, of which the search keeps those that lose little or nothing."""

from typing import NamedTuple

import numpy as np

from walkcore.kernels import kernel, subroutine
from walkcore.model.arrays import Ints
from walkcore.solvers.board import TIE, UNIT, Board
from walkcore.solvers.greedy import must_stop
from walkcore.solvers.search.moves import draw, open_hub, recreate, relocate, restore, ruin, swap
from walkcore.solvers.stop import SLICE, Stop

RELOCATED_TOGETHER = 16


class Effort(NamedTuple):
    work: int  # pairs to visit
    patience: int  # rounds without a better plan
    slack: float  # the points that a round may lose at first
    hubs: float = 0.0  # the share of rounds that open a hub
    swaps: float = 0.0  # and that swap two sites


class _Progress(NamedTuple):
    """What the search keeps from one slice of work to the next."""

    random: Ints  # (1,)
    current: Ints  # (A, M) the plan that a round starts from
    best: Ints  # (A, M)
    totals: Ints  # (2,) of the current plan and the best
    idle: Ints  # (1,) rounds since the best was found


def improve(board: Board, seed: int, effort: Effort, stop: Stop | None) -> None:
    """Leave the best plan found on the board."""
    plans = board.placed.copy(), board.placed.copy()
    totals, idle = np.repeat(board.total, 2), np.zeros(1, np.int64)
    progress = _Progress(np.array([seed % 2**31 + 1]), *plans, totals, idle)
    end = int(board.work[0]) + effort.work
    while board.work[0] < end and idle[0] < effort.patience and not must_stop(board, stop):
        _rounds(board, progress, effort, min(int(board.work[0]) + SLICE, end), end)
    restore(board, progress.best)
    settle(board, stop)


def settle(board: Board, stop: Stop | None) -> None:
    """Let each placement in turn move to its best site."""
    rows, columns = map(np.ascontiguousarray, np.nonzero(board.placed))
    for first in range(0, len(rows), RELOCATED_TOGETHER):
        if must_stop(board, stop):
            break
        some = slice(first, first + RELOCATED_TOGETHER)
        relocate(board, rows[some], columns[some])


@kernel
def _rounds(board: Board, progress: _Progress, effort: Effort, pause: int, end: int) -> None:
    """Go on until the board's work reaches `pause`. The whole effort ends at `end`."""
    random, current, best, totals, idle = progress
    while board.work[0] < pause and idle[0] < effort.patience:
        chance = draw(random, 1000) / 1000 if effort.hubs or effort.swaps else 1.0
        if chance < effort.hubs:
            open_hub(board, random)
        elif chance >= effort.hubs + effort.swaps or not swap(board, random):
            ruin(board, random)
            recreate(board, random)
        idle[0] += 1
        most_lost = effort.slack / UNIT * (end - board.work[0]) / effort.work
        if board.total[0] >= totals[0] - int(max(most_lost * draw(random, 1000) / 1000, 0.0)):
            _copy(board.placed, current)
            totals[0] = board.total[0]
            if totals[0] > totals[1] + TIE:
                _copy(current, best)
                totals[1], idle[0] = totals[0], 0
        else:
            restore(board, current)


@subroutine
def _copy(source: Ints, target: Ints) -> None:
    for a in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[a, j] = source[a, j]
