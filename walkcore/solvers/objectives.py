"""What solving needs for each row of model/objectives.py, besides the methods' runners."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from walkcore.model.arrays import Floats, Ints
from walkcore.model.problem import Plan, Problem
from walkcore.solvers import cuts, gains, greedy
from walkcore.solvers.coverage import gains as coverage_gains
from walkcore.solvers.coverage import groups, search, ties
from walkcore.solvers.score_state import empty_state
from walkcore.solvers.stop import Stop


@dataclass(frozen=True, kw_only=True)
class Steps:
    ceiling: Callable[[Problem], float]  # a bound that needs no solver
    bounds_live_plans: bool  # the ceiling is cheap, and is often reached
    greedy_until: Callable[[Problem, float, Stop], Plan]  # it ends at a target
    pruned: Callable[[Problem, Plan, Stop], Plan]  # without what the objective does not need
    break_ties: Callable[[Problem, Plan, Stop], Plan]  # a preferable plan that is no worse
    site_gains: Callable[[Problem, Plan, int], Floats]
    build_order: Callable[[Problem, Plan, Ints], tuple[list[int], list[float]]]


def _greedy_until(problem: Problem, target: float, stop: Stop) -> Plan:
    state = empty_state(problem)
    plan = greedy.fill_greedily(state, stop, until=target + 1e-9)
    return greedy.without_useless(state, plan, stop)


STEPS: Mapping[str, Steps] = {
    "score": Steps(
        ceiling=cuts.upper_bound,
        bounds_live_plans=False,
        greedy_until=_greedy_until,
        pruned=greedy.pruned,
        break_ties=lambda problem, plan, stop: plan,
        site_gains=gains.site_gains,
        build_order=gains.build_order,
    ),
    "coverage": Steps(
        ceiling=groups.coverable,
        bounds_live_plans=True,
        greedy_until=search.greedy_until,
        pruned=search.pruned,
        break_ties=ties.with_high_score,
        site_gains=coverage_gains.site_gains,
        build_order=coverage_gains.build_order,
    ),
}
