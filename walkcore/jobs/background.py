"""A batch that the app starts: it outlasts the visit, and ends with the server."""

import atexit
import threading
from collections.abc import Sequence

from walkcore.errors import WalkcoreError
from walkcore.jobs.pool import solve_all
from walkcore.jobs.tasks import Task


class Batch:
    def __init__(self, title: str, tasks: Sequence[Task]) -> None:
        self.title = title
        self.share, self.step = 0.0, "starting"
        self.summary = self.faults = ""
        self._cancel = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(tasks,), daemon=True)
        self._thread.start()

    @property
    def is_over(self) -> bool:
        return not self._thread.is_alive()

    def stop(self) -> None:
        """Returns once the workers are gone."""
        self._cancel.set()
        self._thread.join()

    def _run(self, tasks: Sequence[Task]) -> None:
        try:
            tally = solve_all(tasks, progress=self._report, cancel=self._cancel)
        except (WalkcoreError, OSError) as error:
            self.faults = str(error)
        else:
            self.summary, self.faults = tally.summary(), tally.faults()

    def _report(self, share: float, step: str) -> None:
        self.share, self.step = share, step


class OneAtATime:
    """A batch takes every core, so all visitors share one."""

    def __init__(self) -> None:
        self.latest: Batch | None = None
        self._turn = threading.Lock()
        atexit.register(self.stop)

    @property
    def running(self) -> Batch | None:
        return self.latest if self.latest and not self.latest.is_over else None

    def start(self, title: str, tasks: Sequence[Task]) -> None:
        """Does nothing while another runs."""
        with self._turn:
            self.latest = self.running or Batch(title, tasks)

    def stop(self) -> None:
        if batch := self.running:
            batch.stop()
