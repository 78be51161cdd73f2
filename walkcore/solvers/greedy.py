"""The paper's Algorithm 1, and what single placements add to a plan's score."""

import numpy as np

from walkcore.arrays import Floats, Ints
from walkcore.kernels import kernel
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.monitor import SLICE, Stop
from walkcore.solvers.score_state import TIE, UNIT, ScoreState, best_site, empty_state, gains, place

NO_PAUSE = 2**62


def greedy(problem: Problem, stop: Stop | None = None) -> Plan:
    """Add the best (category, site) pair until budget or capacity runs out.

    Every gain is brought up to date at every step: the objective is not submodular, so lazy
    evaluation would pick differently. Ties go to the first category, then the first site.
    """
    return without_useless(*greedy_state(problem, stop), stop)


def greedy_until(problem: Problem, target: float, stop: Stop) -> Plan:
    """It ends as soon as its score reaches the target."""
    state = empty_state(problem)
    return without_useless(state, fill_greedily(state, stop, until=target + 1e-9), stop)


def greedy_state(problem: Problem, stop: Stop | None = None) -> tuple[ScoreState, Plan]:
    """Where costs differ, the better of choosing by gain and by gain for the money."""
    state = empty_state(problem)
    plan = fill_greedily(state, stop)
    if problem.cost is None or not problem.cost.size or np.ptp(problem.cost) == 0:
        return state, plan
    if must_stop(state, stop):
        return state, plan
    other = empty_state(problem)
    thrifty = fill_greedily(other, stop, thrifty=True)
    return (other, thrifty) if other.total[0] > state.total[0] + TIE else (state, plan)


def must_stop(state: ScoreState, stop: Stop | None) -> bool:
    return stop is not None and stop.is_due(int(state.work[0]))


def fill_greedily(
    state: ScoreState, stop: Stop | None = None, *, thrifty: bool = False, until: float = np.inf
) -> Plan:
    """Complete the plan in the state, or stop at a score, and return the additions in order."""
    added: list[tuple[int, int]] = []
    while True:
        some, paused = fill(state, thrifty, until, int(state.work[0]) + SLICE)
        added += [(a, j) for a, j in some.tolist()]
        if not paused:
            return tuple(added)
        if must_stop(state, stop):
            return (*added, *_place_the_rest(state))


def _place_the_rest(state: ScoreState) -> Plan:
    """Where the rules place everything, a plan cut short is completed by the gains last known."""
    if not state.place_all:
        return ()
    added = []
    for a in range(len(state.left)):
        sites = np.argsort(-state.gain[a], kind="stable")
        for j in np.repeat(sites, np.minimum(state.free[sites], state.left[a]))[: state.left[a]]:
            place(state, a, int(j), 1)
            added.append((a, int(j)))
    return tuple(added)


@kernel
def fill(state: ScoreState, thrifty: bool, until: float, pause: int) -> tuple[Ints, bool]:
    """The additions, and whether it paused because the state's work had reached `pause`."""
    added = np.empty((state.left.sum(), 2), np.int64)
    for step in range(len(added)):
        best_a = best_j = -1
        best_cost = 1
        for a in range(len(state.left)):
            if state.left[a] <= 0:
                continue
            j = best_site(state, a, thrifty)
            if j < 0:
                continue
            cost = state.cost[a, j] if thrifty else 1
            if (
                best_j < 0
                or state.gain[a, j] / cost > (state.gain[best_a, best_j] + TIE) / best_cost
            ):
                best_a, best_j, best_cost = a, j, cost
        if best_j < 0 or state.total[0] * UNIT >= until:
            return added[:step], False
        if step and state.work[0] >= pause:
            return added[:step], True
        place(state, best_a, best_j, 1)
        added[step, 0], added[step, 1] = best_a, best_j
    return added, False


def pruned(problem: Problem, plan: Plan, stop: Stop | None = None) -> Plan:
    """Any plan, without the placements that add nothing."""
    state = empty_state(problem)
    for a, j in plan:
        place(state, a, j, 1)
    return without_useless(state, tuple(sorted(plan)), stop)


def without_useless(state: ScoreState, plan: Plan, stop: Stop | None = None) -> Plan:
    """Drop the placements that later ones made needless, unless the rules place everything."""
    if state.place_all:
        return plan
    kept: list[tuple[int, int]] = []
    for checked, (a, j) in enumerate(plan):
        if must_stop(state, stop):
            return (*kept, *plan[checked:])
        before = state.total[0]
        place(state, a, j, -1)
        if state.total[0] < before - TIE:
            place(state, a, j, 1)
            kept.append((a, j))
    return tuple(kept)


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
