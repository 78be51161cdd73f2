"""Greedy, improved by taking out a few neighbouring placements and putting them back.

Moving one placement at a time gets stuck, because categories compete for the same lots. The
search has its own random numbers and stops after a count of work, never after a time, so a
scenario gives the same plan on every machine, unless a `Stop` cuts it short.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from walkcore.model.arrays import Ints
from walkcore.model.evaluate import score
from walkcore.model.problem import Plan, Problem, plan_from
from walkcore.solvers.board import TIE, UNIT, Board, best_site, fitting, gains, place
from walkcore.solvers.greedy import (
    NO_PAUSE,
    fill,
    fill_greedily,
    greedy_board,
    must_stop,
    without_useless,
)
from walkcore.solvers.stop import SLICE, Stop

WORK = 30_000_000  # pairs visited: about a tenth of a second
WORK_PER_GREEDY = 4  # on a very large problem, this many times what greedy took instead
ROUNDS_PER_PLACEMENT = 150  # small problems stop after this long without a better plan
USUALLY_REMOVED = 6
MOST_REMOVED = 24
SLACK = 0.2  # a round may lose this share of an average placement's gain, less towards the end
RELOCATED_TOGETHER = 16


class _Progress(NamedTuple):
    """What the search keeps from one slice of work to the next."""

    random: Ints  # (1,)
    current: Ints  # (A, M) the plan that a round starts from
    best: Ints  # (A, M)
    totals: Ints  # (2,) of the current plan and the best
    idle: Ints  # (1,) rounds since the best was found


def search(problem: Problem, stop: Stop | None = None, *, seed: int = 0, work: int = WORK) -> Plan:
    board, plan = greedy_board(problem, stop)
    if plan:
        slack = SLACK * abs(int(board.total[0]) * UNIT - score(problem, ())) / len(plan)
        limit = max(work, WORK_PER_GREEDY * int(board.work[0]))
        _improve(board, seed % 2**31, limit, ROUNDS_PER_PLACEMENT * len(plan), slack, stop)
    without_useless(board, plan_from(board.placed), stop)
    if not must_stop(board, stop):
        fill_greedily(board, stop)
    return without_useless(board, plan_from(board.placed), stop)


def polish(board: Board, start: Ints, seed: int) -> Plan:
    """A complete plan near these (A, M) counts, after a short search."""
    for a, j in np.argwhere(start != board.placed).tolist():
        place(board, a, j, int(start[a, j] - board.placed[a, j]))
    fill_greedily(board)
    _improve(board, seed, WORK // 30, 50, 0.0, None)
    return plan_from(board.placed)


def _improve(
    board: Board, seed: int, work: int, patience: int, slack: float, stop: Stop | None
) -> None:
    """Leave the best plan found on the board."""
    plans = board.placed.copy(), board.placed.copy()
    totals, idle = np.repeat(board.total, 2), np.zeros(1, np.int64)
    progress = _Progress(np.array([seed + 1]), *plans, totals, idle)
    end = int(board.work[0]) + work
    while board.work[0] < end and idle[0] < patience and not must_stop(board, stop):
        _rounds(board, progress, min(int(board.work[0]) + SLICE, end), end, work, patience, slack)
    _restore(board, progress.best)
    rows, columns = map(np.ascontiguousarray, np.nonzero(progress.best))
    for first in range(0, len(rows), RELOCATED_TOGETHER):
        if must_stop(board, stop):
            break
        some = slice(first, first + RELOCATED_TOGETHER)
        _relocate(board, rows[some], columns[some])


@njit(cache=True)
def _random(state: Ints, below: int) -> int:
    """Lehmer's generator: a number from 0 up to `below`."""
    state[0] = state[0] * 48271 % 2147483647
    return int(state[0] % below)


@njit(cache=True, nogil=True)
def _rounds(
    board: Board, progress: _Progress, pause: int, end: int, work: int, patience: int, slack: float
) -> None:
    """Ruin and recreate until the board's work reaches `pause`. The whole search ends at `end`."""
    random, current, best, totals, idle = progress
    while board.work[0] < pause and idle[0] < patience:
        _ruin(board, random)
        _recreate(board, random)
        idle[0] += 1
        allowed_loss = slack / UNIT * (end - board.work[0]) / work * _random(random, 1000) / 1000
        if board.total[0] >= totals[0] - int(max(allowed_loss, 0.0)):
            _copy(board.placed, current)
            totals[0] = board.total[0]
            if totals[0] > totals[1] + TIE:
                _copy(current, best)
                totals[1], idle[0] = totals[0], 0
        else:
            _restore(board, current)


@njit(cache=True)
def _copy(source: Ints, target: Ints) -> None:
    """Assigning to a slice takes several seconds longer to compile."""
    for a in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[a, j] = source[a, j]


@njit(cache=True)
def _restore(board: Board, placed: Ints) -> None:
    board.work[0] += placed.size
    for a in range(placed.shape[0]):
        for j in range(placed.shape[1]):
            if placed[a, j] != board.placed[a, j]:
                place(board, a, j, placed[a, j] - board.placed[a, j])


@njit(cache=True)
def _ruin(board: Board, random: Ints) -> None:
    """Take out placements near a random home, of one category or of all, and now and then any."""
    categories = len(board.left)
    # Restaurants pay off in clusters, which only a large ruin can move.
    wanted = 1 + _random(random, USUALLY_REMOVED if _random(random, 8) else MOST_REMOVED)
    only = _random(random, 2 * categories)
    i = _random(random, len(board.points))
    removed = 0
    for pair in range(board.starts[i], board.starts[i + 1]):
        j = board.site[pair]
        for a in range(categories):
            for _ in range(board.placed[a, j] if a == only or only >= categories else 0):
                if removed < wanted and _random(random, 5):
                    place(board, a, j, -1)
                    removed += 1
    if not removed or not _random(random, 3):
        rows, columns = np.nonzero(board.placed)
        if len(rows):
            pick = _random(random, len(rows))
            place(board, rows[pick], columns[pick], -1)


@njit(cache=True)
def _recreate(board: Board, random: Ints) -> None:
    """Spend the free budget in random order, then let each addition move to its best site."""
    wanting = board.left > 0
    rows, columns = np.empty(board.left.sum(), np.int64), np.empty(board.left.sum(), np.int64)
    added = 0
    while wanting.any():
        choices = np.flatnonzero(wanting)
        a = choices[_random(random, len(choices))]
        j = best_site(board, a)
        if j >= 0:
            if added == 0:
                j = _good_site(board, random, a, j)
            place(board, a, j, 1)
            rows[added], columns[added] = a, j
            added += 1
        wanting[a] = j >= 0 and board.left[a] > 0
        # With a shared budget, chance alone would seldom find a good mix of categories.
        if board.shared and added and _random(random, 2):
            for a, j in fill(board, _random(random, 2) > 0, np.inf, NO_PAUSE)[0]:
                rows[added], columns[added] = a, j
                added += 1
            break
    if added > 1:
        _relocate(board, rows[: added - 1], columns[: added - 1])


@njit(cache=True)
def _good_site(board: Board, random: Ints, a: int, best: int) -> int:
    """The best site once every gain is scaled by a random share."""
    gain, fits = gains(board, a), fitting(board, a)
    most = 0
    for j in range(len(gain)):
        noisy = gain[j] // 1000 * _random(random, 1000)
        if noisy > most and fits[j]:
            best, most = j, noisy
    return best


@njit(cache=True, nogil=True)
def _relocate(board: Board, rows: Ints, columns: Ints) -> None:
    for step in range(len(rows)):
        a = rows[step]
        place(board, a, columns[step], -1)
        j = best_site(board, a)
        if j >= 0:
            place(board, a, j, 1)
