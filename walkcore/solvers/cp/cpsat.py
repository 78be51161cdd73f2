"""The index model on OR-Tools CP-SAT."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from walkcore.errors import SolverError
from walkcore.model.arrays import Floats
from walkcore.solvers.bounds import report_bound
from walkcore.solvers.callbacks import Callbacks
from walkcore.solvers.cp import rounding
from walkcore.solvers.cp.engine import PlanReader, Walk
from walkcore.solvers.cp.formulation import IndexModel
from walkcore.solvers.cp.neighbourhoods import search_neighbourhoods
from walkcore.solvers.cp.redundant import add_group_limits
from walkcore.solvers.cp.rounding import whole_metres
from walkcore.solvers.licences import import_cp_sat
from walkcore.solvers.monitor import Limits, Monitor

POLL_SECONDS = 0.05
# Each of these steps takes seconds even on the smallest area, and finds little: a few locations
# decide everything else.
TUNING = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "use_sat_inprocessing": False,
    "symmetry_level": 0,
}


class Whole(NamedTuple):
    """An integer expression, its range, and its value in the starting plan."""

    expression: Any
    low: int
    high: int
    start: int


class SatEngine:
    """CP-SAT needs a variable for each step, and a hint for each variable to accept a start."""

    def __init__(self) -> None:
        self.cp_model = import_cp_sat()
        self.model = self.cp_model.CpModel()
        self._is_at: dict[int, dict[int, Any]] = {}  # by the location's index, then by site
        self._start: dict[int, int] = {}

    def location(self, name: str, sites: Sequence[int], start: int | None) -> Any:
        y = self.model.new_int_var_from_domain(self.cp_model.Domain.from_values(sites), name)
        self._start[y.index] = sites[0] if start is None else start
        self.model.add_hint(y, self._start[y.index])
        is_at = {site: self._equals(y, site, self._start[y.index]) for site in sites}
        self.model.add_exactly_one(is_at.values())
        self._is_at[y.index] = is_at
        return y

    def count(self, locations: Sequence[Any], site: int) -> Any:
        return sum(self._is_at[y.index].get(site, 0) for y in locations)

    def price(self, costs: Sequence[int], location: Any) -> Any:
        cost = self.variable(0, max(costs), costs[self._start[location.index]]).expression
        self.model.add_element(location, costs, cost)
        return cost

    def require(self, constraint: Any) -> None:
        self.model.add(constraint)

    def constant(self, metres: float) -> Whole:
        return Whole(*[whole_metres(metres)] * 4)

    def element(self, metres: Floats, location: Any) -> Whole:
        """As a sum. CP-SAT's own element makes literals for each entry, at ten times the cost."""
        table = [whole_metres(entry) for entry in metres.tolist()]
        is_at = self._is_at[location.index]
        possible = [table[site] for site in is_at]
        walk = self.variable(min(possible), max(possible), table[self._start[location.index]])
        savings = [walk.high - entry for entry in possible]
        saved = self.cp_model.LinearExpr.weighted_sum(list(is_at.values()), savings)
        self.model.add(walk.expression + saved == walk.high)
        return walk

    def minimum(self, *terms: Whole) -> Whole:
        return self._extreme(min, self.model.add_min_equality, terms)

    def maximum(self, *terms: Whole) -> Whole:
        return self._extreme(max, self.model.add_max_equality, terms)

    def replace(self, walk: Whole, longest: float, metres: float) -> Whole:
        old, new = whole_metres(longest), whole_metres(metres)
        replaced = walk.expression + (new - old) * self._equals(walk.expression, old, walk.start)
        result = self.variable(min(walk.low, new), old, new if walk.start == old else walk.start)
        self.model.add(result.expression == replaced)
        return result

    def score(self, weights: Sequence[float], walks: Sequence[Walk]) -> Whole:
        unit = rounding.PER_RANK_WEIGHT
        whole, constant = rounding.whole_rank_weights(weights, [walk.high for walk in walks])
        total, low, high, start = (
            constant + sum(weight * part for weight, part in zip(whole, parts, strict=True))
            for parts in zip(*(walk.expression for walk in walks), strict=True)
        )
        distance = self.variable(low // unit, high // unit, start // unit)
        self.model.add_linear_constraint(total - unit * distance.expression, 0, unit - 1)
        # Every slope is negative, so the longest distance gives the lowest score.
        falling = (distance.expression, distance.high, distance.low, distance.start)
        near, middle, far = (
            Whole(*(intercept + slope * part for part in falling))
            for intercept, slope in rounding.WHOLE_LINES
        )
        return self.maximum(self.minimum(near, middle), far, Whole(0, 0, 0, 0))

    def maximise(self, weights: Floats, scores: Sequence[Whole]) -> None:
        expressions = [score.expression for score in scores]
        whole = rounding.whole_home_weights(weights)
        self.model.maximize(self.cp_model.LinearExpr.weighted_sum(expressions, whole))

    def variable(self, low: int, high: int, start: int) -> Whole:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, start)
        return Whole(variable, low, high, start)

    def _equals(self, expression: Any, value: int, start: int) -> Any:
        equal = self.model.new_bool_var("")
        self.model.add(expression == value).only_enforce_if(equal)
        self.model.add(expression != value).only_enforce_if(~equal)
        self.model.add_hint(equal, start == value)
        return equal

    def _extreme(self, pick: Any, constrain: Callable[..., Any], terms: Sequence[Whole]) -> Whole:
        expressions, lows, highs, starts = zip(*terms, strict=True)
        result = self.variable(pick(lows), pick(highs), pick(starts))
        constrain(result.expression, expressions)
        return result


def solve(monitor: Monitor) -> None:
    if monitor.plan is None:
        _find_any_plan(monitor)
        search_neighbourhoods(monitor, _solve_part)
    engine = SatEngine()
    model = IndexModel(monitor.problem, engine, monitor.plan)
    add_group_limits(monitor, model, engine)
    run(monitor, engine.model, model.plan, rounding.points, **TUNING)


def _find_any_plan(monitor: Monitor) -> None:
    """Without its homes, the model has only the rules to meet."""
    problem, engine = monitor.problem, SatEngine()
    model = IndexModel(replace(problem, home_weight=np.zeros(0)), engine)
    limits = Limits(monitor.seconds_left)
    rules_only = Monitor(problem, limits, cancel=monitor.cancel)
    # The engine hints each location at its first site, so this places what it can.
    run(rules_only, engine.model, model.plan, lambda _: rules_only.bound, **TUNING)
    if rules_only.plan is not None:
        monitor.offer(rules_only.plan)


def _solve_part(monitor: Monitor) -> None:
    engine = SatEngine()
    model = IndexModel(monitor.problem, engine, monitor.plan)
    run(monitor, engine.model, model.plan, rounding.points, linearization_level=0, **TUNING)


def run(
    monitor: Monitor,
    model: Any,
    plan_in: PlanReader,
    points: Callable[[float], float],
    **parameters: object,
) -> None:
    """Solve any model. `points` converts its objective, and the parameters are CP-SAT's own."""
    cp_model = import_cp_sat()
    monitor.measure(len(model.proto.variables), len(model.proto.constraints))
    callbacks = Callbacks(monitor)

    def on_solution(value: Callable[[Any], int]) -> None:
        monitor.offer(plan_in(value))

    def on_bound(bound: float) -> None:
        report_bound(monitor, points(bound))

    class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, name-defined]
        def on_solution_callback(self) -> None:
            callbacks.guard(on_solution)(self.value)

    solver = cp_model.CpSolver()
    solver.best_bound_callback = callbacks.guard(on_bound)
    solver.parameters.num_workers = monitor.limits.threads
    solver.parameters.max_time_in_seconds = monitor.seconds_left
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    done = threading.Event()

    def watch() -> None:
        """Callbacks can be minutes apart. This also applies the gap, to the true score."""
        while not done.wait(POLL_SECONDS):
            if callbacks.should_stop:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        with callbacks:
            status = solver.solve(model, Reporter())
    finally:
        done.set()

    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        on_solution(solver.value)
        on_bound(solver.best_objective_bound)
    elif status != cp_model.UNKNOWN:
        raise SolverError(f"CP-SAT failed ({solver.status_name(status)}); try another method.")
