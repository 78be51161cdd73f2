"""One piece of work, for a page to watch and to cancel."""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from typing import Generic, TypeVar

from walkcore.logs import failure_message
from walkcore.solvers.stop import Abandon, Abandoned

Answer = TypeVar("Answer")


class JobStopped(BaseException):
    """For work to raise once it is cancelled. No reader's `except Exception` can swallow it."""


@dataclass(frozen=True, eq=False)
class JobKind:
    subject: str  # of the sentence that says it failed
    at_once: int  # of all visitors together
    is_kept: bool = True  # once over, for a page to find again after a reload
    answers_if_cancelled: bool = True  # with a solver's best so far


class Job(Generic[Answer]):
    """`work` is given the job, to `report` to and to look at `cancelled`."""

    def __init__(
        self,
        kind: JobKind,
        work: Callable[["Job[Answer]"], Answer],
        *,
        visitor: object = None,  # who waits for it; with None, it outlasts any visit
        name: str = "",
    ) -> None:
        self.kind, self.visitor, self.name = kind, visitor, name
        self.id = secrets.token_urlsafe(9)
        self.share, self.step = 0.0, "Waiting its turn"
        self.began: float | None = None
        self.error = ""  # for the user
        self.failure: type[BaseException] | None = None
        self.cancelled = threading.Event() if kind.answers_if_cancelled else Abandon()
        self.future: Future[Answer | None] = Future()
        self._work = [work]

    @property
    def is_over(self) -> bool:
        """A cancelled job is over only when its work has stopped."""
        return self.future.done()

    @property
    def result(self) -> Answer | None:
        """Work that was cancelled may still give one: a solver gives its best so far."""
        return self.wait() if self.is_over else None

    @property
    def seconds(self) -> float:
        return 0.0 if self.began is None else time.monotonic() - self.began

    def report(self, share: float, step: str) -> None:
        self.share, self.step = share, step

    def cancel(self) -> None:
        self.cancelled.set()
        if self.future.cancel():
            self._work.clear()

    def wait(self, seconds: float | None = None) -> Answer | None:
        try:
            return self.future.result(seconds)
        except CancelledError:
            return None

    def run(self) -> None:
        """For the queue to call."""
        if not self.future.set_running_or_notify_cancel():
            return
        self.began, self.step, answer = time.monotonic(), "Starting", None
        try:
            answer = self._work.pop()(self)  # popped, so that a kept job holds no instance
        except (JobStopped, Abandoned):
            pass
        except BaseException as error:  # or a page would wait for ever
            self.error, self.failure = failure_message(error, self.kind.subject), type(error)
        self.future.set_result(answer)

    def refuse(self, reason: str) -> None:
        """In place of submitting it."""
        self.error = reason
        self.future.set_result(None)
