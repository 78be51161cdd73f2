"""Greedy, improved by taking out a few neighbouring placements and putting them back.

Moving one placement at a time gets stuck, because categories compete for the same lots. The
search has its own random numbers and stops after a count of work, never after a time, so a
scenario gives the same plan on every machine, unless a `Stop` cuts it short.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from walkcore.arrays import Ints
from walkcore.kernels import kernel, subroutine
from walkcore.model.evaluate import score
from walkcore.model.problem import Plan, Problem, plan_from
from walkcore.model.score import CURVE_METRES, REACH_M
from walkcore.network.routing import Distances
from walkcore.solvers.greedy import fill_greedily, greedy_state, must_stop, without_useless
from walkcore.solvers.lehmer import draw
from walkcore.solvers.monitor import SLICE, Stop
from walkcore.solvers.moves import open_hub, recreate, relocate, restore, ruin, swap
from walkcore.solvers.score_state import TIE, UNIT, ScoreState, empty_state

WORK = 30_000_000  # pairs visited: about a tenth of a second
WORK_PER_GREEDY = 4  # on a very large problem, this many times what greedy took instead
ROUNDS_PER_PLACEMENT = 150  # small problems stop after this long without a better plan
SLACK = 0.2  # a round may lose this share of an average placement's gain, less towards the end

SPARSE_SHARE = 0.25  # of the people, living where the curve has flattened
COARSE_M, FINE_M = 600.0, 100.0  # about the radius of a block of merged homes
FINE_SLACK = 0.03
WORK_PER_MERGED_PAIR = 3000  # a few hundred rounds, which is all that a small place needs

RELOCATED_TOGETHER = 16

# Means are taken over whole numbers, which add up alike on every machine.
PER_WEIGHT = 2**30


def search(problem: Problem, stop: Stop | None = None, *, seed: int = 0, work: int = WORK) -> Plan:
    state, plan = greedy_state(problem, stop)
    if plan and not must_stop(state, stop):
        gain = abs(int(state.total[0]) * UNIT - score(problem, ()))
        effort = Effort(work, ROUNDS_PER_PLACEMENT * len(plan), SLACK * gain / len(plan))
        if is_sparse(problem):
            _improve_coarse_to_fine(problem, state, seed, effort, stop)
        else:
            work = max(work, WORK_PER_GREEDY * int(state.work[0]))
            improve(state, seed, effort._replace(work=work), stop)
    without_useless(state, plan_from(state.placed), stop)
    if not must_stop(state, stop):
        fill_greedily(state, stop)
    return without_useless(state, plan_from(state.placed), stop)


def polish(state: ScoreState, start: Ints, seed: int) -> Plan:
    """A complete plan near these (A, M) counts, after a short search."""
    restore(state, start)
    fill_greedily(state)
    improve(state, seed, Effort(WORK // 30, patience=50, slack=0.0), None)
    return plan_from(state.placed)


def is_sparse(problem: Problem) -> bool:
    """Whether so many homes are far from everything that amenities pay only together."""
    if problem.place_all:  # walks are not capped, so they have no useful mean
        return False
    today = np.einsum("anr,ar->n", np.minimum(problem.existing, REACH_M), problem.rank_weight)
    return bool(problem.home_weight[today > CURVE_METRES[2]].sum() > SPARSE_SHARE)


class Effort(NamedTuple):
    work: int  # pairs to visit
    patience: int  # rounds without a better plan
    slack: float  # the points that a round may lose at first
    hubs: float = 0.0  # the share of rounds that open a hub
    swaps: float = 0.0  # and that swap two sites


def _improve_coarse_to_fine(
    problem: Problem, state: ScoreState, seed: int, effort: Effort, stop: Stop | None
) -> None:
    """Find where the hubs go on merged homes, where rounds are cheap, and then their very sites."""
    greedy_counts, greedy_total = state.placed.copy(), state.total[0]
    fine = with_homes_merged(problem, FINE_M)
    coarse = with_homes_merged(fine, COARSE_M)
    stages = [
        (coarse, effort._replace(work=2 * effort.work, hubs=0.4)),
        (fine, effort._replace(slack=effort.slack * FINE_SLACK / SLACK, swaps=0.3)),
    ]
    counts, spent = greedy_counts, 0
    for merged, stage in stages:
        draft = empty_state(merged)
        restore(draft, counts)
        draft.work[0] = state.work[0]  # so that it can be stopped as soon as greedy could
        work = max(stage.work, int(state.work[0]))
        work = min(work, WORK_PER_MERGED_PAIR * len(merged.walks.place))
        settle(draft, stop)
        improve(draft, seed, stage._replace(work=work), stop)
        counts, spent = draft.placed, spent + work

    restore(state, counts)
    settle(state, stop)
    if state.total[0] < greedy_total:
        restore(state, greedy_counts)
    improve(state, seed, effort._replace(work=effort.work - spent, hubs=0.2, swaps=0.2), stop)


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


def with_homes_merged(problem: Problem, radius: float) -> Problem:
    """Each block of homes has their weight, and the mean of their capped walks.

    Homes that reach no site are left out, as no plan changes their score.
    """
    walks, sites = problem.walks, len(problem.capacity)
    block = _blocks(walks.starts, walks.place, walks.metres, sites, radius)
    weight = np.ceil(problem.home_weight * PER_WEIGHT).astype(np.int64)
    homes = np.flatnonzero((block >= 0) & (weight > 0))
    names, block = np.unique(block[homes], return_inverse=True)
    members = csr_array((weight[homes], (block, homes)), shape=(len(names), walks.homes))
    total = members.sum(axis=1)

    existing = np.minimum(problem.existing, REACH_M).round().astype(np.int64)
    # A site that is missing from a home's walks is at least as far as its last counted amenity.
    beyond = np.max([existing[a, :, max(last, 0)] for a, last in enumerate(problem.depth - 1)], 0)
    nearer = np.repeat(beyond, np.diff(walks.starts)) - walks.metres.round().astype(np.int64)
    saved = (members @ csr_array((nearer, walks.place, walks.starts), (walks.homes, sites))).tocoo()
    metres = ((members @ beyond)[saved.row] - saved.data) / total[saved.row]
    return replace(
        problem,
        home_weight=total / PER_WEIGHT,
        existing=np.stack([members @ ranks / total[:, None] for ranks in existing]),
        walks=Distances.from_pairs(len(names), saved.row, saved.col, metres),
    )


@kernel
def _blocks(
    starts: Ints, site: NDArray[np.int32], metres: NDArray[np.float32], sites: int, radius: float
) -> Ints:
    """A number for each home's block, or -1. It needs no geometry.

    A block's homes have the same nearest centre, and about the same walk to it. A home's nearest
    site becomes a centre unless there is one within `radius` more.
    """
    block, is_centre = np.full(len(starts) - 1, -1), np.zeros(sites, np.bool_)
    for _ in range(2):  # the second time, there are all the centres to choose from
        for i in range(len(block)):
            nearest = starts[i]
            if nearest == starts[i + 1]:
                continue
            centre = nearest
            for pair in range(nearest, starts[i + 1]):
                if metres[pair] > metres[nearest] + radius:
                    break
                if is_centre[site[pair]]:
                    centre = pair
                    break
            is_centre[site[centre]] = True
            block[i] = site[centre] + sites * int(metres[centre] / (2 * radius))
    return block
