"""The index model on OR-Tools CP-SAT, with redundant constraints and large neighbourhood search.

Everything is rounded in the plan's favour, so a rounded score is never below the true one, and a
bound on rounded scores holds as it is.

The redundant constraints are the cut model's limits on the score of each group of homes.

CP-SAT's own neighbourhood search frees variables at random, and nearly all of them only follow from
the locations.
"""

import itertools
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from walkcore.arrays import Floats
from walkcore.errors import SolverError
from walkcore.model.problem import Plan, Problem
from walkcore.model.score import REACH_M
from walkcore.network.routing import merge_walks
from walkcore.solvers.availability import import_cp_sat
from walkcore.solvers.cp.formulation import LINES, IndexModel, PlanReader, Walk
from walkcore.solvers.cuts.relaxation import SCALE, Relaxation, Rows, rules
from walkcore.solvers.cuts.separation import Separator
from walkcore.solvers.cuts.tree import first_guess
from walkcore.solvers.monitor import ROUNDING, Callbacks, Limits, Monitor, report_bound

POLL_SECONDS = 0.05
# Each of these steps takes seconds even on the smallest area, and finds little: a few locations
# decide everything else.
TUNING = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "use_sat_inprocessing": False,
    "symmetry_level": 0,
}

# As fine as 64 bits allow: the objective reaches 100 * PER_POINT * PER_HOME_WEIGHT.
PER_METRE = 10**4
PER_RANK_WEIGHT = 10**8
PER_HOME_WEIGHT = 10**9
PER_POINT = PER_METRE * math.lcm(*(slope.denominator for _, slope in LINES))

# Each piece of the curve as an intercept and a slope, both exact in these units.
WHOLE_LINES = [(int(top * PER_POINT), int(slope * PER_POINT / PER_METRE)) for top, slope in LINES]

ROUNDS = 30
PER_CUT_POINT = (
    10**10
)  # coarser than the model's units, so that a row's terms add up within 64 bits
STEP = PER_POINT * PER_HOME_WEIGHT // PER_CUT_POINT

TIME_SHARE = 0.8  # of the limit, at most; the whole model gets the rest
NEAR_SITES, RANDOM_SITES = 5, 3  # that a pair may move to, for each of the two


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
        unit = PER_RANK_WEIGHT
        whole, constant = whole_rank_weights(weights, [walk.high for walk in walks])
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
            for intercept, slope in WHOLE_LINES
        )
        return self.maximum(self.minimum(near, middle), far, Whole(0, 0, 0, 0))

    def maximise(self, weights: Floats, scores: Sequence[Whole]) -> None:
        expressions = [score.expression for score in scores]
        whole = whole_home_weights(weights)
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
    run(monitor, engine.model, model.plan, points, **TUNING)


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
    run(monitor, engine.model, model.plan, points, linearization_level=0, **TUNING)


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


def whole_metres(metres: float) -> int:
    return math.floor(metres * PER_METRE)


def whole_rank_weights(weights: Sequence[float], longest: Sequence[float]) -> tuple[list[int], int]:
    """Coefficients and a constant that never overstate the weighted distance.

    Weights apply to what a walk saves on 2,400 m, so a home with nothing in reach scores exactly 0.
    Rounding them up overcharges a walk beyond that, which the constant refunds.
    """
    whole = [math.ceil(weight * PER_RANK_WEIGHT) for weight in weights]
    refund = sum(
        math.ceil((rounded - weight * PER_RANK_WEIGHT) * max(metres - REACH_M, 0) * PER_METRE)
        for rounded, weight, metres in zip(whole, weights, longest, strict=True)
    )
    return whole, whole_metres(REACH_M) * (PER_RANK_WEIGHT - sum(whole)) - refund


def whole_home_weights(weights: Floats) -> list[int]:
    return [math.ceil(weight * PER_HOME_WEIGHT) for weight in weights]


def points(objective: float) -> float:
    return objective / (PER_POINT * PER_HOME_WEIGHT)


def add_group_limits(monitor: Monitor, model: IndexModel, engine: "SatEngine") -> None:
    """Maximise the groups' scores instead, each within its limits and rounded in its favour."""
    problem, sat, total_of = monitor.problem, engine.model, engine.cp_model.LinearExpr.weighted_sum
    separator = Separator(problem)
    cuts, size = _binding_cuts(monitor, separator), separator.placements
    gain = -cuts.matrix[:, :size] * (PER_CUT_POINT / SCALE)
    gain = gain.ceil().astype(np.int64)
    base = np.ceil(cuts.limit * (PER_CUT_POINT / SCALE)).astype(np.int64) + 1
    group_of = cuts.matrix[:, size:].indices

    start = problem.counts(monitor.plan or ())
    counts = []
    for (a, j), most in np.ndenumerate(problem.most_on_site):
        counts.append(engine.variable(0, int(most), int(start[a, j])).expression)
        if most:
            sat.add(counts[-1] == engine.count(model.y[a], j))
    for a, locations in enumerate(model.y):
        sat.add_linear_constraint(sum(counts[a * model.dummy :][: model.dummy]), 0, len(locations))

    limit_at_start = base + gain @ start.ravel()
    weights, totals = whole_home_weights(problem.home_weight), []
    for group, homes in enumerate(separator.members_by_group()):
        scored, _, high, at_start = (
            STEP - 1 + sum(weights[i] * part for i, part in zip(homes, parts, strict=True))
            for parts in zip(*(model.scores[i] for i in homes), strict=True)
        )
        at_start = int(limit_at_start[group_of == group].min(initial=at_start // STEP))
        totals.append(engine.variable(0, high // STEP, at_start).expression)
        sat.add(STEP * totals[-1] <= scored)
    for row, group in enumerate(group_of):
        entries = slice(*gain.indptr[row : row + 2])
        added = total_of([counts[c] for c in gain.indices[entries]], gain.data[entries].tolist())
        sat.add(totals[group] <= int(base[row]) + added)
    sat.maximize(STEP * sum(totals))


def _binding_cuts(monitor: Monitor, separator: Separator) -> Rows:
    """The cuts that hold the linear relaxation down. Unlike the tree's, none assumes a cutoff."""
    problem, size, groups = monitor.problem, separator.placements, separator.groups
    lower, upper = np.zeros(size), problem.most_on_site.ravel().astype(float)
    shortest, steady = separator.shortest(upper), first_guess(monitor)
    relaxation = Relaxation(np.r_[lower, np.ones(groups)])
    rows = rules(problem, size + groups) + separator.cuts(steady, lower, upper, shortest)
    relaxation.load(rows, np.zeros(size + groups), np.r_[upper, separator.ceilings(shortest)])
    for _ in range(ROUNDS):
        columns = relaxation.solve(monitor.seconds_left, -np.inf).columns
        if columns is None or monitor.should_stop:
            break
        y = np.clip(columns[:size], lower, upper)
        steady = (steady + y) / 2
        cuts = separator.cuts(y, lower, upper, shortest)
        cuts += separator.cuts(steady, lower, upper, shortest)
        relaxation.drop_slack_cuts(columns, SCALE / 10 / groups)
        if not len(broken := cuts[cuts.excess(columns) > 1e-4]):
            break
        relaxation.add(broken)
    return relaxation.rows[~relaxation.rows.is_rule]


def search_neighbourhoods(monitor: Monitor, solve_part: Callable[[Monitor], None]) -> None:
    """Improve the monitor's plan, freeing single placements while that gains, and then pairs."""
    random = np.random.default_rng(0)
    reserve = (1 - TIME_SHARE) * monitor.limits.seconds
    last_tried: dict[Plan, int] = {}  # the step at which these placements were last freed
    step = last_gain = 0
    while monitor.plan and not monitor.should_stop and monitor.seconds_left > reserve:
        plan = sorted(monitor.plan)
        for size in (1, 2):
            options = sorted(set(itertools.combinations(plan, size)))
            if untried := [some for some in options if last_tried.get(some, -1) < last_gain]:
                break
        else:
            return
        random.shuffle(untried)
        freed = min(untried, key=lambda some: last_tried.get(some, -1))
        step += 1
        last_tried[freed] = step
        kept = list(plan)
        for placement in freed:
            kept.remove(placement)
        part = remainder(monitor.problem, tuple(kept), len(freed))
        if len(freed) > 1:
            part = _on_few_sites(part, freed, random)
        inner = Monitor(part, Limits(monitor.seconds_left - reserve, 0.0), cancel=monitor.cancel)
        inner.offer(freed)
        solve_part(inner)
        if inner.plan is not None and inner.score > monitor.score + ROUNDING:
            monitor.offer((*kept, *inner.plan))
            last_tried[tuple(sorted(inner.plan))] = last_gain = step


def remainder(problem: Problem, kept: Plan, most: int) -> Problem:
    """The problem once `kept` is built, with up to `most` more of each category."""
    counts, ranks = problem.counts(kept), problem.existing.shape[2]
    existing = [
        merge_walks(today, problem.walks.nearest(built, ranks))
        for today, built in zip(problem.existing, counts, strict=True)
    ]
    return replace(
        problem,
        existing=np.stack(existing),
        capacity=problem.capacity - counts.sum(axis=0),
        budget=np.minimum(problem.budget - counts.sum(axis=1), most),
        fund=problem.fund - (0 if problem.cost is None else int((problem.cost * counts).sum())),
    )


def _on_few_sites(part: Problem, freed: Plan, random: np.random.Generator) -> Problem:
    """The solver tries nearly every pair of sites, so there must be few."""
    walks, offered = part.walks, np.zeros(len(part.capacity), np.bool_)
    for _, j in freed:
        offered[[j, *random.integers(len(offered), size=RANDOM_SITES)]] = True
        if len(pairs := np.flatnonzero(walks.place == j)):
            neighbour = walks.home[pairs[walks.metres[pairs].argmin()]]
            offered[walks.place[walks.home == neighbour][:NEAR_SITES]] = True
    return replace(part, capacity=part.capacity * offered)
