"""Adding a place in the background, for a page to watch and to cancel."""

import secrets
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING

from walkcore import regions
from walkcore.errors import WalkcoreError

if TYPE_CHECKING:
    from walkcore.regions.adding import Recipe

KEPT_TASKS = 20


class _CancelledError(BaseException):
    """Not an Exception, so that no reader on the way up takes it for a damaged file."""


class Task:
    def __init__(self, recipe: "Recipe", keep_alive: object) -> None:
        self.id, self.recipe = secrets.token_urlsafe(9), recipe
        self.share, self.step = 0.0, "Waiting for another place to finish"
        self.folder: Path | None = None
        self.error = ""
        self.lacks_city_network = False
        self.cancelled = False
        self._keep_alive = keep_alive  # the uploads' folders, which a visitor may leave behind
        self._saving = False
        self._turn = threading.Lock()

    @property
    def is_over(self) -> bool:
        return self.cancelled or self.folder is not None or bool(self.error)

    def cancel(self) -> None:
        """It holds at once: the work may take a while to notice, but will store nothing."""
        with self._turn:
            self.cancelled = self.cancelled or not (self._saving or self.is_over)

    def run(self) -> None:
        # Here, so that a page that only offers a download need not load geopandas.
        from walkcore.download.toronto import CityNetworkError
        from walkcore.regions.adding import add_place

        try:
            self.folder = add_place(self.recipe, self._report)
        except _CancelledError:
            pass
        except WalkcoreError as error:
            self.lacks_city_network = isinstance(error, CityNetworkError)
            self.error = str(error)
        except MemoryError:
            self.error = "The place does not fit in memory. Choose a part of it."
        except Exception as error:  # or the page would wait for ever
            self.error = f"The place could not be added, for an unexpected reason ({error!r})."

    def _report(self, share: float, step: str) -> None:
        with self._turn:
            if self.cancelled:
                raise _CancelledError
            self._saving |= step == regions.SAVING
            self.share, self.step = share, step


class Tasks:
    """One at a time: a city takes gigabytes, and Overpass asks for one query at once."""

    def __init__(self) -> None:
        self._tasks: list[Task] = []
        self._turn = threading.Lock()

    def start(self, recipe: "Recipe", keep_alive: object = None) -> Task:
        task = Task(recipe, keep_alive)
        with self._turn:
            earlier = [known for known in self._tasks if not known.is_over]
            self._tasks = [*self._tasks[-KEPT_TASKS:], task]

        def work() -> None:
            while not task.cancelled and not all(known.is_over for known in earlier):
                time.sleep(0.2)
            task.run()

        threading.Thread(target=work, name="add-place", daemon=True).start()
        return task

    def find(self, task_id: str | None) -> Task | None:
        return next((task for task in self._tasks if task.id == task_id), None)

    def running(self, region: str) -> Task | None:
        return next((t for t in self._tasks if t.recipe.region == region and not t.is_over), None)
