"""What a solver works against: its limits, and the best plan and bound so far."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, Self

from walkcore.errors import SolverError
from walkcore.model.evaluate import broken_rules, objective_value
from walkcore.model.problem import Plan, Problem

# Told of each change: ("plan", Plan), ("bound", float) or ("size", (variables, constraints)).
Listener = Callable[[str, Any], None]

# Scores this close are equal: it is what adding up doubles can lose.
ROUNDING = 1e-7

# In points: how far feasibility tolerances can part a solver's objective from the evaluator's.
TOLERANCE = 1e-5
BEYOND_NOISE = 0.01  # points

Arguments = ParamSpec("Arguments")

# In pairs visited. A method looks up this often, which is every few hundredths of a second.
SLICE = 5_000_000
# Less work than this is always finished: a neighbourhood's whole search is done about as soon.
UNINTERRUPTED = 60_000_000


@dataclass(frozen=True)
class Limits:
    seconds: float = 60.0
    gap: float = 1e-4  # stop when the bound is within this share of the best score
    threads: int = 1


class Monitor:
    """Solvers report here as they go, so whatever stops one, its best so far is already safe.

    `score` and `bound` are by the problem's objective.
    """

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        listener: Listener = lambda kind, value: None,
        cancel: threading.Event | None = None,
    ) -> None:
        self.problem, self.limits = problem, limits
        self.plan: Plan | None = None  # the starting plan, if any, until a better one is offered
        self.score = -math.inf
        self.bound = 100.0
        self.size = (0, 0)
        self.start_up = 0.0  # seconds that a child process took to start
        self.cancel = cancel or threading.Event()
        self._listener = listener
        self._began = time.perf_counter()

    @property
    def seconds(self) -> float:
        """Spent on the model so far. A child's start-up counts only against the limit."""
        return time.perf_counter() - self._began - self.start_up

    @property
    def seconds_left(self) -> float:
        return max(self._began + self.limits.seconds - time.perf_counter(), 0.0)

    @property
    def good_enough(self) -> float:
        """A bound at or below this proves the best plan to within the gap."""
        if self.plan is None:
            return -math.inf
        return self.score + max(self.score * self.limits.gap * (1 - 1e-6), ROUNDING)

    @property
    def is_finished(self) -> bool:
        # With a gap of 0, other solvers end within their own tolerance, which is a little wider.
        # A bound of just `good_enough` can come back from a model's units one bit higher.
        return self.bound <= max(self.good_enough + 1e-12, self.score + 10 * ROUNDING)

    @property
    def should_stop(self) -> bool:
        return self.cancel.is_set() or not self.seconds_left or self.is_finished

    def offer(self, plan: Plan) -> float:
        """Check a plan, score it with the evaluator, and keep it if it is the best."""
        if self.problem.overspends(plan):  # by less than a solver's tolerance, as with 1e9 + 1
            return -math.inf
        if faults := broken_rules(self.problem, plan):
            raise AssertionError(f"A solver made an infeasible plan: {'; '.join(faults)}")
        found = objective_value(self.problem, plan)
        if found > self.score:
            self.plan, self.score = plan, found
            self._listener("plan", plan)
        return found

    def tighten(self, bound: float) -> None:
        """Report that no plan scores more than this."""
        if bound < self.bound:
            self.bound = bound
            self._listener("bound", bound)

    def measure(self, variables: int, constraints: int) -> None:
        self.size = (variables, constraints)
        self._listener("size", self.size)

    def relay(self, kind: str, value: Any) -> None:
        """Take over what another monitor told its listener."""
        if kind == "plan":
            self.offer(value)
        elif kind == "bound":
            self.tighten(value)
        else:
            self.measure(*value)


def solver_gap(monitor: Monitor) -> float:
    """A relative gap that meets the monitor's, whether divided by the score or by the bound."""
    gap = monitor.limits.gap
    return 0.99 * gap / (1 + gap)


def report_bound(monitor: Monitor, bound: float, *, finished: bool = False) -> None:
    """Noise may neither put the bound below a known plan nor spoil a finished proof."""
    if bound < max(monitor.score, 0.0) - BEYOND_NOISE:  # as when it takes the model for infeasible
        raise SolverError("The solver failed: its bound rules out a plan that exists. Try another.")
    if finished and min(bound, monitor.bound) <= monitor.good_enough + TOLERANCE:
        bound = min(bound, monitor.good_enough)
    monitor.tighten(max(bound, monitor.score, 0.0))


class Callbacks:
    """Around a run: it keeps the first error of a guarded callback, and raises it at the end."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._error: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._error is not None:
            raise self._error

    @property
    def should_stop(self) -> bool:
        return self._error is not None or self._monitor.should_stop

    def guard(self, callback: Callable[Arguments, object]) -> Callable[Arguments, None]:
        def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
            if self._error is None:
                try:
                    callback(*arguments, **keywords)
                except BaseException as error:
                    self._error = error

        return guarded


def run_gurobi(monitor: Monitor, model: Any, callback: Callable[[int], None]) -> float:
    """Optimise until the monitor says stop, check how it ended, and return Gurobi's bound."""
    from gurobipy import GRB

    with Callbacks(monitor) as callbacks:
        guarded = callbacks.guard(callback)

        def on_event(_: Any, where: int) -> None:
            guarded(where)
            if callbacks.should_stop:
                model.terminate()

        model.Params.TimeLimit = monitor.seconds_left
        model.optimize(on_event)
    if model.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED):
        raise SolverError(f"Gurobi failed (status {model.Status}); try another method.")
    # There is no bound to read if Gurobi was stopped before it began.
    return float(getattr(model, "ObjBound", GRB.INFINITY))


class Abandon(threading.Event):
    """A cancel after which nobody wants the best plan so far. The method raises `Abandoned`."""


class Abandoned(BaseException):
    """No `except Exception` on the way can swallow it."""


class Stop:
    """With neither an event nor a cap it is never due, and a method's plan is the same anywhere."""

    def __init__(self, cancel: threading.Event | None = None, cap: float | None = None) -> None:
        self.cancel = cancel or threading.Event()
        self.reason: str | None = None  # set once a method has been told to stop
        self._deadline = math.inf if cap is None else time.perf_counter() + cap

    def is_due(self, work: int = UNINTERRUPTED) -> bool:
        """Ask only when there is more to do, as a yes marks the plan as unfinished."""
        is_cancelled = self.cancel.is_set()
        if is_cancelled and isinstance(self.cancel, Abandon):
            raise Abandoned
        if work < UNINTERRUPTED:
            return False
        if self.reason is None and is_cancelled:
            self.reason = "cancelled"
        elif self.reason is None and time.perf_counter() > self._deadline:
            self.reason = "time limit"
        return self.reason is not None
