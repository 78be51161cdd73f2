"""Greedy, improved by taking out a few neighbouring placements and putting them back.

Moving one placement at a time gets stuck, because categories compete for the same lots. The
search has its own random numbers and stops after a count of work, never after a time, so a
scenario gives the same plan on every machine, unless a `Stop` cuts it short.
"""

import numpy as np

from walkcore.model.arrays import Ints
from walkcore.model.evaluate import score
from walkcore.model.problem import Plan, Problem, plan_from
from walkcore.model.score import CURVE_METRES, REACH_M
from walkcore.solvers.greedy import fill_greedily, greedy_state, must_stop, without_useless
from walkcore.solvers.score_state import UNIT, ScoreState, empty_state
from walkcore.solvers.search.merging import with_homes_merged
from walkcore.solvers.search.moves import restore
from walkcore.solvers.search.rounds import Effort, improve, settle
from walkcore.solvers.stop import Stop

WORK = 30_000_000  # pairs visited: about a tenth of a second
WORK_PER_GREEDY = 4  # on a very large problem, this many times what greedy took instead
ROUNDS_PER_PLACEMENT = 150  # small problems stop after this long without a better plan
SLACK = 0.2  # a round may lose this share of an average placement's gain, less towards the end

SPARSE_SHARE = 0.25  # of the people, living where the curve has flattened
COARSE_M, FINE_M = 600.0, 100.0  # about the radius of a block of merged homes
FINE_SLACK = 0.03
WORK_PER_MERGED_PAIR = 3000  # a few hundred rounds, which is all that a small place needs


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
