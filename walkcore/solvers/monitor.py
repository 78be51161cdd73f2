"""What an exact solver works against: its limits, and the best plan and bound so far."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from walkcore.model.evaluate import broken_rules
from walkcore.model.objectives import objective_value
from walkcore.model.problem import Plan, Problem

# Told of each change: ("plan", Plan), ("bound", float) or ("size", (variables, constraints)).
Listener = Callable[[str, Any], None]

# Scores this close are equal: it is what adding up doubles can lose.
ROUNDING = 1e-7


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
