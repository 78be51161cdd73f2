"""The child process of an exact solve: a pickled task in, pickled events out. See child.py."""

import os
import pickle
import sys
import threading
import time
from dataclasses import replace
from typing import Any

from walkcore.errors import SolverError
from walkcore.hosting import is_public
from walkcore.solvers import warm_up
from walkcore.solvers.child import end_family, lower_own_priority, pipe_to_parent
from walkcore.solvers.exact import run_exact
from walkcore.solvers.monitor import Monitor


def main() -> None:
    events = pipe_to_parent()
    sending = threading.Lock()
    if is_public():
        lower_own_priority()

    def send(kind: str, value: Any = None) -> None:
        with sending:
            pickle.dump((kind, value), events)
            events.flush()

    problem, limits, deadline, method, start = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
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


def _end_with_parent() -> None:
    """The parent holds our input open. It closes however the parent ends, `kill -9` included."""
    while os.read(sys.stdin.fileno(), 1024):
        pass
    end_family(os.getpid())


if __name__ == "__main__":
    main()
