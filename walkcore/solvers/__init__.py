"""Methods that turn a Problem into a plan, all behind `solve`."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from walkcore.model.distances import Distances
from walkcore.model.problem import Plan, Problem
from walkcore.model.result import Goal
from walkcore.solvers import greedy, search
from walkcore.solvers.child import run_in_child
from walkcore.solvers.cuts import best_imaginable, relaxation_bound
from walkcore.solvers.exact import run_exact
from walkcore.solvers.method import Method
from walkcore.solvers.monitor import Limits, Monitor
from walkcore.solvers.stop import Stop

# Called with the seconds so far, the best score and the bound (None until there is one).
Watcher = Callable[[float, float | None, float | None], None]


@dataclass(frozen=True)
class Solved:
    plan: Plan
    bound: float | None
    found_by: str  # the method; or "search", "start" or "greedy" if it found nothing better
    stopped: str | None  # "time limit" or "cancelled", if it did not finish
    size: tuple[int, int]  # variables and constraints
    seconds: float
    goal: Goal | None = None


def solve(
    problem: Problem,
    method: Method,
    *,
    start: Plan | None = None,
    watch: Watcher | None = None,
    cancel: threading.Event | None = None,
    cap: float | None = None,
    isolate: bool = False,
) -> Solved:
    """The best plan found, checked for feasibility.

    Any method stops when `cancel` is set. Greedy and search also stop after `cap` seconds.
    Other people's solvers always run in a child process. With `isolate`, so does our own tree.
    """

    def listen(kind: str, _: Any) -> None:
        if watch and kind != "size":
            found = None if monitor.plan is None else monitor.score
            watch(monitor.seconds, found, monitor.bound if method.is_exact else None)

    monitor = Monitor(
        problem, Limits(method.time_limit, method.gap, method.threads), listen, cancel
    )
    if not problem.most_on_site.any():  # nothing can be placed, so there is just one plan
        monitor.tighten(monitor.offer(()))
        return Solved((), monitor.bound, method.name, None, (0, 0), monitor.seconds)
    if not method.is_exact:
        stop = Stop(cancel, cap)
        plan = method.kind.load_runner()(problem, stop)
        monitor.offer(plan)
        return Solved(plan, None, method.name, stop.reason, (0, 0), monitor.seconds)

    monitor.tighten(best_imaginable(problem))
    found_by = "search" if start is None else "start"
    if start is not None or method.warm_start:
        monitor.offer(search.search(problem, Stop(cancel, cap)) if start is None else start)
    starting_score = monitor.score
    if isolate or method.solver not in method.kind.in_process:
        run_in_child(monitor, method)
    else:
        run_exact(monitor, method.name, method.solver)

    stopped = None
    if not monitor.is_finished:
        stopped = "cancelled" if monitor.cancel.is_set() else "time limit"
    if monitor.score > starting_score:
        found_by = method.name
    elif monitor.plan is None:
        found_by = "greedy"
        monitor.offer(greedy.greedy(problem, Stop(cancel, cap)))
    plan, bound = (
        greedy.pruned(problem, monitor.plan or (), Stop(cancel)),
        max(monitor.bound, monitor.score),
    )
    return Solved(plan, bound, found_by, stopped, monitor.size, monitor.seconds)


def quick_bound(problem: Problem, plan: Plan, seconds: float, cancel: threading.Event) -> float:
    """A limit on every plan's score, from the cut model's linear relaxation."""
    monitor = Monitor(problem, Limits(seconds), cancel=cancel)
    monitor.offer(plan)
    if not problem.most_on_site.any():
        return monitor.score
    relaxation_bound(monitor)
    return monitor.bound


@cache
def warm_up(*, exact: bool = False) -> None:
    """Compile the kernels, or load them from disk, so that no solve waits for it."""
    one = np.ones(1, np.int64)
    tiny = Problem(
        categories=("any",),
        home_weight=np.ones(1),
        rank_weight=np.ones((1, 1)),
        existing=np.full((1, 1, 1), np.inf),
        walks=Distances.from_matrix(np.ones((1, 1))),
        capacity=one,
        allowed=np.ones((1, 1), np.bool_),
        budget=one,
        place_all=False,
        site_rows=one - 1,
    )
    search.search(tiny)
    if exact:
        relaxation_bound(Monitor(tiny, Limits(seconds=np.inf)))
