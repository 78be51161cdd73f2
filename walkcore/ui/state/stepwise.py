"""Solving several scenarios in the background, with a pause possible between any two."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from walkcore.model.scenario import Scenario

Answer = TypeVar("Answer")


class Stepwise(Generic[Answer]):
    def __init__(
        self, worker: Executor, steps: Sequence[Scenario], solve: Callable[[Scenario], Answer]
    ) -> None:
        self.steps = steps
        self.answers: list[Answer] = []
        self.future: Future[None] | None = None
        self._worker, self._solve, self._wanted = worker, solve, threading.Event()
        _ALL.add(self)

    @property
    def share_done(self) -> float:
        return len(self.answers) / len(self.steps)

    def pause(self) -> None:
        self._wanted.clear()

    def resume(self) -> None:
        if self.future is not None and self.future.done():
            finished, self.future = self.future, None
            finished.result()  # raises what the worker met
        self._wanted.set()
        if self.future is None and self.share_done < 1:
            self.future = self._worker.submit(self._run)

    def _run(self) -> None:
        for scenario in self.steps[len(self.answers) :]:
            if not self._wanted.is_set():
                return
            self.answers.append(self._solve(scenario))


_ALL: WeakSet[Stepwise[Any]] = WeakSet()


def pause_all() -> None:
    """Returns once the steps in hand are done."""
    for job in (jobs := list(_ALL)):
        job.pause()
    wait([job.future for job in jobs if job.future])
