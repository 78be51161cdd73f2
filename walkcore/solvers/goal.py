"""Goal seeking: the fewest amenities that reach a score."""

import threading
import time
from dataclasses import replace
from typing import Any

import numpy as np

from walkcore.model.evaluate import score
from walkcore.model.problem import Problem
from walkcore.solvers import Solved, solve
from walkcore.solvers.board import empty_board
from walkcore.solvers.cuts import best_imaginable
from walkcore.solvers.greedy import fill_greedily, without_useless
from walkcore.solvers.method import Method


def at_most(problem: Problem, total: int) -> Problem:
    """The same problem with another shared number of amenities."""
    return replace(problem, budget=np.minimum(problem.budget, total), fund=total)


def seek(problem: Problem, target: float, method: Method, **controls: Any) -> Solved:
    """The bound is for plans of the size found; for a target that is missed, for any plan."""
    began = time.perf_counter()
    found = _Seeker(problem, target, method, controls).run()
    return replace(found, seconds=time.perf_counter() - began)


class _Seeker:
    def __init__(
        self, problem: Problem, target: float, method: Method, controls: dict[str, Any]
    ) -> None:
        self._problem, self._target, self._method = problem, target, method
        self._controls = controls
        self._cancel: threading.Event = controls.get("cancel") or threading.Event()
        self._deadline = time.perf_counter() + method.time_limit

    def run(self) -> Solved:
        problem, target = self._problem, self._target
        nothing = Solved((), score(problem, ()), self._method.name, None, (0, 0), 0.0)
        if self._reaches(nothing):
            return replace(nothing, goal="fewest")
        ceiling = best_imaginable(problem) if problem.most_on_site.any() else score(problem, ())
        if ceiling < target:
            return replace(nothing, bound=ceiling, goal="impossible")

        board = empty_board(problem)
        plan = without_useless(board, fill_greedily(board, until=target + 1e-9))
        best = Solved(plan, None, "greedy", None, (0, 0), 0.0)
        if not self._reaches(best):
            best = self._solve(problem.fund, self._method)
        if not self._reaches(best):
            ceiling = min(ceiling, np.inf if best.bound is None else best.bound)
            goal: Any = "impossible" if ceiling < target else "missed"
            return replace(best, plan=(), bound=ceiling, goal=goal)

        best, _ = self._descend(best, self._method.live)
        if not self._method.is_exact:
            proven = len(best.plan) == 1
            return replace(self._improved(best), goal="fewest" if proven else "reached")
        best, fewer = self._descend(best, self._method)
        proven = fewer.bound is not None and fewer.bound < target
        best = self._improved(best)
        return replace(
            best, goal="fewest" if proven else "reached", stopped=best.stopped or fewer.stopped
        )

    def _descend(self, best: Solved, method: Method) -> tuple[Solved, Solved]:
        """The smallest plan found that reaches the target, and the attempt with one fewer."""
        step = 1
        while True:
            attempt = self._solve(max(len(best.plan) - step, 0), method)
            if self._reaches(attempt):
                best, step = attempt, 2 * step
            elif step == 1:
                return best, attempt
            else:
                step = 1

    def _improved(self, best: Solved) -> Solved:
        """The method's best plan of that size."""
        start = best.plan if self._method.is_exact else None
        again = self._solve(len(best.plan), self._method, start=start)
        if again.found_by == "start":
            return replace(again, found_by=best.found_by)
        better = score(self._problem, again.plan) >= score(self._problem, best.plan)
        return again if better else best

    def _solve(self, total: int, method: Method, **more: Any) -> Solved:
        left = max(self._deadline - time.perf_counter(), 1e-3)
        if method.is_exact:
            # Once time is up, no more is spent on search for a starting plan.
            in_time = left > 1e-3 and not self._cancel.is_set()
            method = replace(method, time_limit=left, warm_start=method.warm_start and in_time)
        return solve(at_most(self._problem, total), method, **self._controls, **more)

    def _reaches(self, solved: Solved) -> bool:
        return score(self._problem, solved.plan) >= self._target
