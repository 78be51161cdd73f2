"""When a live method must hand over what it has."""

import math
import threading
import time

# In pairs visited. A method looks up this often, which is every few hundredths of a second.
SLICE = 5_000_000
# Less work than this is always finished: a neighbourhood's whole search is done about as soon.
UNINTERRUPTED = 60_000_000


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
