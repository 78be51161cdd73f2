"""Exact solves in the background: queued, one child process each, no more at once than cores."""

import secrets
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakSet

from walkcore.errors import WalkcoreError
from walkcore.hosting import MOST_PUBLIC_JOBS, cores, is_public
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import answer
from walkcore.solvers.method import Method

KEPT_RUNS = 50


@dataclass(frozen=True, eq=False)
class Question:
    instance: Instance
    scenario: Scenario
    method: Method

    @property
    def key(self) -> tuple[str, str, Method]:
        return self.instance.digest, self.scenario.key, self.method


@dataclass(eq=False)
class Job:
    question: Question
    cancel: threading.Event = field(default_factory=threading.Event)
    began: float | None = None  # None while it waits its turn
    trace: list[tuple[float, float | None, float | None]] = field(default_factory=list)
    result: Result | None = None
    error: str = ""

    @property
    def is_over(self) -> bool:
        never_ran = self.began is None and self.cancel.is_set()
        return self.result is not None or bool(self.error) or never_ran

    @property
    def seconds(self) -> float:
        return 0.0 if self.began is None else time.monotonic() - self.began


@dataclass(frozen=True, eq=False)
class Run:
    """Jobs that were asked for together. Whoever has its id can find it again."""

    id: str
    jobs: tuple[Job, ...]
    settings: Mapping[str, Any]  # what the page needs to show it after a reload

    @property
    def is_over(self) -> bool:
        return all(job.is_over for job in self.jobs)

    def cancel(self) -> None:
        for job in self.jobs:
            job.cancel.set()


class Queue:
    def __init__(self, workers: int | None = None) -> None:
        self._pool = ThreadPoolExecutor(workers or cores(), thread_name_prefix="solve")
        self._runs: dict[str, Run] = {}
        self._working: WeakSet[Future[None]] = WeakSet()
        self._turn = threading.Lock()

    def submit(
        self, questions: Sequence[Question], settings: Mapping[str, Any], *, cache: bool = True
    ) -> Run:
        run = Run(secrets.token_urlsafe(9), tuple(map(Job, questions)), settings)
        with self._turn:
            for old in [known for known in self._runs.values() if known.is_over][:-KEPT_RUNS]:
                del self._runs[old.id]
            busy = sum(not job.is_over for known in self._runs.values() for job in known.jobs)
            self._runs[run.id] = run
            for ahead, job in enumerate(run.jobs, busy):
                if is_public() and ahead >= MOST_PUBLIC_JOBS:
                    job.error = "The server is busy with other solves. Try again in a minute."
                else:
                    self._working.add(self._pool.submit(_work, job, cache))
        return run

    def find(self, run_id: str | None) -> Run | None:
        return self._runs.get(run_id or "")

    def cancel_all(self) -> None:
        """Returns once they have stopped."""
        with self._turn:
            for run in self._runs.values():
                run.cancel()
            wait(list(self._working))


def _work(job: Job, cache: bool) -> None:
    if job.cancel.is_set():
        return
    question, job.began = job.question, time.monotonic()
    try:
        job.result = answer(
            question.instance,
            question.scenario,
            question.method,
            cache=cache,
            watch=lambda *point: job.trace.append(point),
            cancel=job.cancel,
            isolate=True,
        )
    except WalkcoreError as error:
        job.error = str(error)
    except Exception as error:  # or the page would wait for this job for ever
        job.error = f"The solve failed unexpectedly ({error!r}). Try another method."
