"""What runs in a batch's worker process. See pool.py."""

import os
import signal
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from walkcore.jobs.tasks import Task
from walkcore.model.result import Result
from walkcore.planning.answers import answer
from walkcore.planning.request import Request
from walkcore.solvers.child import lower_own_priority
from walkcore.store.instances import load_instance


def prepare_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    lower_own_priority()
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def solve_task(cache: Path, task: Task) -> Result:
    instance = load_instance(cache, task.digest)
    return answer(Request(instance, task.scenario, task.method), cache=False)


def _end_with(parent: int) -> None:
    """loky's workers would outlive a parent that is killed."""
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(parent)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(0)  # a solver's own process follows when its input closes
