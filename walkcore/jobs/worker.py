"""A batch's child process: pickled tasks in, pickled results out. See pool.py."""

import os
import pickle
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

import psutil

from walkcore.errors import WalkcoreError
from walkcore.jobs.tasks import Task
from walkcore.model.result import Result
from walkcore.planning.answers import answer
from walkcore.solvers.child import pipe_to_parent
from walkcore.store.instances import load_instance


def main() -> None:
    replies = pipe_to_parent()
    _give_way_to_the_app()
    tasks: SimpleQueue[tuple[Path, Task]] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        pickle.dump(_solve(*tasks.get()), replies)
        replies.flush()


def _solve(cache: Path, task: Task) -> Result | str:
    try:
        return answer(load_instance(cache, task.digest), task.scenario, task.method, cache=False)
    except WalkcoreError as error:
        return str(error)
    except Exception as error:  # one scenario's fault need not cost the others
        return f"The solve failed unexpectedly ({error!r})."


def _listen(tasks: SimpleQueue[tuple[Path, Task]]) -> None:
    """The parent holds our input open. It closes however the parent ends, `kill -9` included."""
    try:
        # Not sys.stdin itself, whose lock Python wants when it exits.
        incoming = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
        while True:
            tasks.put(pickle.load(incoming))
    finally:
        os._exit(0)  # a solver's own process follows in the same way


def _give_way_to_the_app() -> None:
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(10)


if __name__ == "__main__":
    main()
