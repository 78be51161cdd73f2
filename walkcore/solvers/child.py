"""Running an exact solver in a child process.

A solver can crash, or overrun its limit while it builds or presolves a model. In a child it can be
killed, and what it has reported by then is kept.
"""

import logging
import pickle
import tempfile
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from walkcore.errors import SolverError
from walkcore.hosting import is_public
from walkcore.logs import with_log_place
from walkcore.solvers.method import SOLVER_NAMES, Method
from walkcore.solvers.monitor import Monitor
from walkcore.solvers.processes import end_family, start_child

GRACE_S = 0.5  # after the limit, for a solver that stops by itself to report its last bound
LOGGED_CHARACTERS = 20_000  # of the end of what a crashed child printed

_log = logging.getLogger(__name__)


def run_in_child(monitor: Monitor, method: Method) -> None:
    """Relay a child's reports to the monitor."""
    launched, deadline = time.monotonic(), time.time() + monitor.seconds_left
    task = (monitor.problem, monitor.limits, deadline, method, monitor.plan)
    events: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    with tempfile.TemporaryFile() as log:
        child = start_child("walkcore.solvers.worker", stderr=log)
        talker = threading.Thread(target=_talk, args=(child, task, events), daemon=True)
        talker.start()
        try:
            while not monitor.cancel.is_set() and time.time() < deadline + GRACE_S:
                try:
                    kind, value = events.get(timeout=0.05)
                except Empty:
                    continue
                if kind == "done":
                    break
                if kind == "error":
                    raise SolverError(value)
                if kind == "ended":
                    raise SolverError(_crash(method, child.wait(), log))
                if kind == "started":
                    monitor.start_up = time.monotonic() - launched
                else:
                    monitor.relay(kind, value)
        finally:
            end_family(child.pid)
            child.wait()
            talker.join()


def _talk(child: Any, task: object, events: SimpleQueue[tuple[str, Any]]) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError), child.stdin, child.stdout:
        pickle.dump(task, child.stdin)
        child.stdin.flush()
        while True:
            events.put(pickle.load(child.stdout))
    events.put(("ended", None))


def _crash(method: Method, code: int, log: IO[bytes]) -> str:
    log.seek(0)
    printed = log.read().decode(errors="replace").strip()[-LOGGED_CHARACTERS:]
    _log.error("The process of %s ended with code %s:\n%s", method, code, printed)
    last_words = printed.rpartition("\n")[2][:200]
    cause = last_words if code > 0 else "it was killed, perhaps for want of memory"
    if is_public() and code > 0:  # its last words may hold a path
        cause = f"code {code}"
    return with_log_place(
        f"{SOLVER_NAMES[str(method.solver)]} stopped unexpectedly ({cause}). "
        "Try again, or choose another method."
    )
