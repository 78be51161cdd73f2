"""The one queue of background work, with turns between visitors, and the jobs on it.

A job starts when its kind has room and its visitor has a core to spare. A visitor who has been
served goes to the back. Long work is submitted as many short jobs, so that turns come often.
"""

import atexit
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from walkcore.logs import failure_message
from walkcore.settings import cores, cores_per_visitor
from walkcore.solvers.monitor import Abandon, Abandoned

KEPT_JOBS = 100
LONGEST_SHUTDOWN_S = 5

Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class JobKind:
    subject: str  # of the sentence that says it failed
    at_once: int  # of all visitors together
    is_kept: bool = True  # once over, for a page to find again after a reload
    answers_if_cancelled: bool = True  # with a solver's best so far


# Never one at once: a visitor's long step would then hold up everyone's.
PAGE_WORK = JobKind(
    "The calculation", at_once=max(cores(), 2), is_kept=False, answers_if_cancelled=False
)
SOLVE = JobKind("The solve", at_once=cores())
BUILD = JobKind("The build", at_once=1)  # a city takes gigabytes, and Overpass wants one query
BATCH = JobKind("Precomputing", at_once=1)  # it takes every core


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


AnyJob = TypeVar("AnyJob", bound=Job[Any])


class JobQueue:
    def __init__(self) -> None:
        self._waiting: list[Job[Any]] = []
        self._running: list[Job[Any]] = []
        self._kept: deque[Job[Any]] = deque(maxlen=KEPT_JOBS)
        self._drawing: list[object] = []  # visitors whose pages are being drawn
        self._lock = threading.Lock()

    def submit(self, job: AnyJob) -> AnyJob:
        with self._lock:
            if job.kind.is_kept:
                self._kept.append(job)
            self._waiting.append(job)
            self._start_what_can()
        return job

    def jobs(self, kind: JobKind) -> list[Job[Any]]:
        """Those that are not over, and the last that are, oldest first."""
        with self._lock:
            known = dict.fromkeys([*self._kept, *self._running, *self._waiting])
        return [job for job in known if job.kind is kind]

    def unfinished(self, kind: JobKind) -> list[Job[Any]]:
        return [job for job in self.jobs(kind) if not job.is_over]

    @contextmanager
    def holding_back(self, visitor: object) -> Iterator[None]:
        """None of this visitor's jobs starts meanwhile, so that their page has their core."""
        with self._lock:
            self._drawing.append(visitor)
        try:
            yield
        finally:
            with self._lock:
                self._drawing.remove(visitor)
                self._start_what_can()

    def cancel_for(self, visitor: object) -> None:
        with self._lock:
            for job in [*self._waiting, *self._running]:
                if job.visitor == visitor and not job.is_over:
                    job.cancel()

    def stop_all(self, seconds: float | None = None) -> None:
        """Cancel every job, and wait up to this long for them to stop."""
        with self._lock:
            running = [job for job in self._running if not job.is_over]
            for job in [*self._waiting, *running]:
                job.cancel()
            self._kept.clear()
        wait([job.future for job in running], seconds)

    def _start_what_can(self) -> None:
        for job in list(self._waiting):
            if job.is_over:
                self._waiting.remove(job)
            elif self._has_room_for(job):
                self._waiting.remove(job)
                self._running.append(job)
                # Not an executor's thread, which Python waits for at exit: a download may hang.
                threading.Thread(target=self._run, args=(job,), name="job", daemon=True).start()

    def _has_room_for(self, job: Job[Any]) -> bool:
        if sum(other.kind is job.kind for other in self._running) >= job.kind.at_once:
            return False
        if job.visitor is None:
            return True
        in_use = sum(other.visitor == job.visitor for other in self._running)
        return job.visitor not in self._drawing and in_use < cores_per_visitor()

    def _run(self, job: Job[Any]) -> None:
        job.run()
        with self._lock:
            self._running.remove(job)
            self._waiting.sort(key=lambda other: other.visitor == job.visitor)
            self._start_what_can()


QUEUE = JobQueue()  # one for all visitors
atexit.register(QUEUE.stop_all, LONGEST_SHUTDOWN_S)  # an exit aborts if a thread is inside HiGHS


class JobStopped(BaseException):
    """For work to raise once it is cancelled. No reader's `except Exception` can swallow it."""
