"""Solving many tasks on all cores, and storing each result as it comes.

The workers are `python -m` children: multiprocessing would run the app's or the user's script
again in each. Only the parent writes, and a worker gets its next task once its last is stored, so
an interruption loses at most one solve per worker.
"""

import pickle
import subprocess
import threading
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from walkcore.hosting import cores
from walkcore.jobs.tasks import Task
from walkcore.model.result import Result
from walkcore.paths import cache_file
from walkcore.progress import Progress, silent
from walkcore.solvers.child import start_child
from walkcore.store.results import find_results, save_results

_CRASHED = "A worker stopped unexpectedly, perhaps for want of memory."


@dataclass
class Tally:
    total: int
    results: dict[Task, Result] = field(default_factory=dict)
    failures: dict[Task, str] = field(default_factory=dict)

    @property
    def done(self) -> int:
        return len(self.results) + len(self.failures)

    def summary(self) -> str:
        results = self.results.values()
        parts = {
            "already there": sum(result.cached for result in results),
            "proven best": sum(result.status == "optimal" for result in results),
            "cut short by the time limit": sum(result.stopped is not None for result in results),
        }
        details = ", ".join(f"{count:,} {label}" for label, count in parts.items() if count)
        of = f" of {self.total:,}" * (len(results) < self.total)
        plans = "plan is" if self.total == 1 else "plans are"
        return f"{len(results):,}{of} {plans} stored{f' ({details})' * bool(details)}."

    def faults(self) -> str:
        """The commonest reasons why tasks failed; empty if none did."""
        if not self.failures:
            return ""
        where = {reason: task.scenario.area for task, reason in reversed(self.failures.items())}
        reasons = Counter(self.failures.values()).most_common(3)
        examples = " ".join(f"In {where[reason]}: {reason}" for reason, _ in reasons)
        return f"{len(self.failures):,} could not be solved. {examples}"


def solve_all(
    tasks: Sequence[Task], *, progress: Progress = silent, cancel: threading.Event | None = None
) -> Tally:
    """Solve the tasks that are not stored yet. Failures are tallied, and tried again next time."""
    cache, tasks = cache_file(), list(dict.fromkeys(tasks))
    tally = Tally(len(tasks))
    stored = find_results(cache, (task.key(finished=True)[:2] for task in tasks))
    for task in tasks:
        if found := stored.get(task.key(finished=True)) or stored.get(task.key(finished=False)):
            tally.results[task] = found

    def report() -> None:
        failed = f", {len(tally.failures):,} failed" * bool(tally.failures)
        progress(tally.done / max(tally.total, 1), f"{tally.done:,} of {tally.total:,}{failed}")

    report()
    waiting = deque(task for task in tasks if task not in tally.results)
    free_at = 0.0
    with closing(_Pool(cache, waiting)) as pool:
        while pool.busy and not (cancel and cancel.is_set()):
            time.sleep(max(free_at - time.monotonic(), 0))
            replies = pool.collect()
            solved = {task: reply for task, reply in replies if isinstance(reply, Result)}
            if solved:
                began = time.monotonic()
                keyed = {task.key(finished=r.stopped is None): r for task, r in solved.items()}
                save_results(cache, keyed)
                # A write locks readers out, so the app gets the file for as long again.
                free_at = time.monotonic() + min(time.monotonic() - began, 0.25)
            tally.results |= solved
            tally.failures |= {task: reply for task, reply in replies if isinstance(reply, str)}
            pool.hand_out()
            if replies:
                report()
    return tally


class _Worker:
    """One child. Its replies go to a queue that all share; None means that it died."""

    def __init__(self, replies: "SimpleQueue[tuple[_Worker, Result | str | None]]") -> None:
        self._child: Any = start_child("walkcore.jobs.worker", subprocess.DEVNULL)
        self._replies = replies
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def send(self, cache: Path, task: Task) -> None:
        with suppress(OSError):  # the listener reports a dead child
            pickle.dump((cache, task), self._child.stdin)
            self._child.stdin.flush()

    def close(self) -> None:
        self._child.kill()
        with suppress(OSError):
            self._child.stdin.close()
        self._child.wait()
        self._listener.join()

    def _listen(self) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError), self._child.stdout:
            while True:
                self._replies.put((self, pickle.load(self._child.stdout)))
        self._replies.put((self, None))


class _Pool:
    def __init__(self, cache: Path, waiting: deque[Task]) -> None:
        self._cache, self._waiting = cache, waiting
        self._size = max(cores() // max((task.method.threads for task in waiting), default=1), 1)
        self._replies: SimpleQueue[tuple[_Worker, Result | str | None]] = SimpleQueue()
        self._working: dict[_Worker, Task] = {}
        self._idle: set[_Worker] = set()
        self._started = ExitStack()

    @property
    def busy(self) -> bool:
        return bool(self._working or self._waiting)

    def hand_out(self) -> None:
        while self._waiting and len(self._working) < self._size:
            worker = self._idle.pop() if self._idle else self._start()
            self._working[worker] = self._waiting.popleft()
            worker.send(self._cache, self._working[worker])

    def collect(self) -> list[tuple[Task, Result | str]]:
        """The replies that have come, after a short wait for the first."""
        replies: list[tuple[Task, Result | str]] = []
        for worker, reply in self._arrivals():
            if reply is None:
                self._idle.discard(worker)
                worker.close()
            else:
                self._idle.add(worker)
            if worker in self._working:
                replies.append((self._working.pop(worker), reply or _CRASHED))
        return replies

    def close(self) -> None:
        self._started.close()

    def _start(self) -> _Worker:
        return self._started.enter_context(closing(_Worker(self._replies)))

    def _arrivals(self) -> Iterator[tuple[_Worker, Result | str | None]]:
        with suppress(Empty):
            yield self._replies.get(timeout=0.1 * bool(self._working))
            while True:
                yield self._replies.get_nowait()
