"""Rounds of moves, of which the search keeps those that lose little or nothing."""

from typing import NamedTuple

import numpy as np

from walkcore.kernels import kernel, subroutine
from walkcore.model.arrays import Ints
from walkcore.solvers.greedy import must_stop
from walkcore.solvers.lehmer import draw
from walkcore.solvers.score_state import TIE, UNIT, ScoreState
from walkcore.solvers.search.moves import open_hub, recreate, relocate, restore, ruin, swap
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


def improve(state: ScoreState, seed: int, effort: Effort, stop: Stop | None) -> None:
    """Leave the best plan found in the state."""
    plans = state.placed.copy(), state.placed.copy()
    totals, idle = np.repeat(state.total, 2), np.zeros(1, np.int64)
    progress = _Progress(np.array([seed % 2**31 + 1]), *plans, totals, idle)
    end = int(state.work[0]) + effort.work
    while state.work[0] < end and idle[0] < effort.patience and not must_stop(state, stop):
        _rounds(state, progress, effort, min(int(state.work[0]) + SLICE, end), end)
    restore(state, progress.best)
    settle(state, stop)


def settle(state: ScoreState, stop: Stop | None) -> None:
    """Let each placement in turn move to its best site."""
    rows, columns = map(np.ascontiguousarray, np.nonzero(state.placed))
    for first in range(0, len(rows), RELOCATED_TOGETHER):
        if must_stop(state, stop):
            break
        some = slice(first, first + RELOCATED_TOGETHER)
        relocate(state, rows[some], columns[some])


@kernel
def _rounds(state: ScoreState, progress: _Progress, effort: Effort, pause: int, end: int) -> None:
    """Go on until the state's work reaches `pause`. The whole effort ends at `end`."""
    random, current, best, totals, idle = progress
    while state.work[0] < pause and idle[0] < effort.patience:
        chance = draw(random, 1000) / 1000 if effort.hubs or effort.swaps else 1.0
        if chance < effort.hubs:
            open_hub(state, random)
        elif chance >= effort.hubs + effort.swaps or not swap(state, random):
            ruin(state, random)
            recreate(state, random)
        idle[0] += 1
        most_lost = effort.slack / UNIT * (end - state.work[0]) / effort.work
        if state.total[0] >= totals[0] - int(max(most_lost * draw(random, 1000) / 1000, 0.0)):
            _copy(state.placed, current)
            totals[0] = state.total[0]
            if totals[0] > totals[1] + TIE:
                _copy(current, best)
                totals[1], idle[0] = totals[0], 0
        else:
            restore(state, current)


@subroutine
def _copy(source: Ints, target: Ints) -> None:
    for a in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[a, j] = source[a, j]
