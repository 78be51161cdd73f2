"""The child process of an exact solve: a pickled task in, pickled events out. See child.py."""

import pickle
import sys
import threading
import time
from dataclasses import replace
from typing import Any

from walkcore.errors import SolverError
from walkcore.hosting import is_public
from walkcore.solvers import warm_up
from walkcore.solvers.exact import run_exact
from walkcore.solvers.monitor import Monitor
from walkcore.solvers.processes import end_with, lower_own_priority, pipe_to_parent


def main(parent: int) -> None:
    end_with(parent)
    events = pipe_to_parent()
    sending = threading.Lock()
    if is_public():
        lower_own_priority()

    def send(kind: str, value: Any = None) -> None:
        with sending:
            pickle.dump((kind, value), events)
            events.flush()

    problem, limits, deadline, method, start = pickle.load(sys.stdin.buffer)
    if method.name == "milp" and problem.objective == "score":  # only that one is compiled
        warm_up(exact=True)
    monitor = Monitor(problem, replace(limits, seconds=deadline - time.time()), send)
    send("started")
    try:
        if start is not None:
            monitor.offer(start)
        run_exact(monitor, method.name, method.solver)
    except SolverError as error:
        send("error", str(error))
    except MemoryError:
        send("error", "The solver ran out of memory. Try the method milp, or a smaller area.")
    send("done")


if __name__ == "__main__":
    main(int(sys.argv[1]))
