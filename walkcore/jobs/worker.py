"""What runs in a batch's worker process. See pool.py."""

import signal
from pathlib import Path

from walkcore.jobs.tasks import Task
from walkcore.model.result import Result
from walkcore.planning.answers import answer
from walkcore.planning.request import Request
from walkcore.solvers.processes import end_with, lower_own_priority
from walkcore.store.instances import load_instance


def prepare_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    lower_own_priority()
    end_with(parent)  # loky's workers would outlive a parent that is killed


def solve_task(cache: Path, task: Task) -> Result:
    instance = load_instance(cache, task.digest)
    return answer(Request(instance, task.scenario, task.method), cache=False)
