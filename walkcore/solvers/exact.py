"""Running an exact method, in this process or in a child.

A solver can crash, or overrun its limit while it builds or presolves a model. In a child it can be
killed, and what it has reported by then is kept.
"""

import time
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from walkcore.errors import SolverError
from walkcore.logs import with_log_place
from walkcore.model.problem import Plan, Problem
from walkcore.processes import ChildProcess, CrashError, report
from walkcore.settings import is_public
from walkcore.solvers.method import METHODS, SOLVER_NAMES, Method
from walkcore.solvers.monitor import Limits, Monitor
from walkcore.solvers.objectives import STEPS

GRACE_S = 0.5  # after the limit, for a solver that stops by itself to report its last bound


def run_exact(monitor: Monitor, method: str, solver: str | None) -> None:
    METHODS[method].load_runner(monitor.problem.objective)(monitor, solver)


def run_in_child(monitor: Monitor, method: Method) -> None:
    """Relay a child's reports to the monitor."""
    launched, deadline = time.monotonic(), time.time() + monitor.seconds_left
    events: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    child = ChildProcess(lambda kind, value: events.put((kind, value)), nice=is_public())
    try:
        task = (monitor.problem, monitor.limits, deadline, method, monitor.plan)
        child.submit(_run_as_child, *task).add_done_callback(lambda run: events.put(("over", run)))
        while not monitor.cancel.is_set() and time.time() < deadline + GRACE_S:
            with suppress(Empty):
                kind, value = events.get(timeout=0.05)
                if kind == "over":
                    value.result()
                    return
                if kind == "started":
                    monitor.start_up = time.monotonic() - launched
                else:
                    monitor.relay(kind, value)
    except MemoryError:
        advice = "Try the method milp, or a smaller area."
        raise SolverError(f"The solver ran out of memory. {advice}") from None
    except CrashError as cause:
        crash = f"{SOLVER_NAMES[str(method.solver)]} stopped unexpectedly ({cause})."
        raise SolverError(with_log_place(f"{crash} Try again, or choose another method.")) from None
    finally:
        child.shutdown()


def _run_as_child(
    problem: Problem, limits: Limits, deadline: float, method: Method, start: Plan | None
) -> None:
    from walkcore.solvers import warm_up  # which imports this module

    if method.name in STEPS[problem.objective].compiled:
        warm_up(exact=True, objective=problem.objective)
    monitor = Monitor(problem, replace(limits, seconds=deadline - time.time()), report)
    report("started", None)
    if start is not None:
        monitor.offer(start)
    run_exact(monitor, method.name, method.solver)
