"""Compiling the solvers' kernels ahead of their use, in two child processes.

One does the search, which the first page needs. The other does the rest, with the time that is
left, and may end after the page is up. A solve that comes sooner compiles what it lacks itself.
"""

import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import IO

from numba.core import event

from walkcore import solvers
from walkcore.progress import Progress, silent
from walkcore.solvers.processes import end_with, lower_own_priority, pipe_to_parent, start_child

SEARCH, THE_REST = "search", "proofs and coverage"
_ABOUT_SO_MANY_KERNELS = {SEARCH: 13, THE_REST: 15}  # for the progress bar


@cache
def begin() -> dict[str, subprocess.Popen[bytes]]:
    """Load what is compiled already, and start a child for each part that is not."""
    warm_ups: dict[str, Callable[[], None]] = {SEARCH: solvers.warm_up, THE_REST: _warm_up_the_rest}
    return {
        part: start_child(__name__, part, stderr=subprocess.DEVNULL)
        for part, warm_up in warm_ups.items()
        if not _runs_without_compiling(warm_up)
    }


def wait_for(*parts: str, progress: Progress = silent) -> None:
    """Until they are on disk, or their child has failed."""
    children = [(part, child) for part in parts if (child := begin().pop(part, None))]
    done, total = 0, sum(_ABOUT_SO_MANY_KERNELS[part] for part, _ in children)
    for part, child in children:
        with child:
            for count in child.stdout or ():
                progress(min((done + int(count)) / total, 0.99), part)
        done += _ABOUT_SO_MANY_KERNELS[part]
    if children:
        progress(1.0, "Compiled")


def _warm_up_the_rest() -> None:
    solvers.warm_up(exact=True)
    solvers.warm_up(objective="coverage")


def _runs_without_compiling(warm_up: Callable[[], None]) -> bool:
    try:
        with event.install_listener("numba:compile", _Refusal()):
            warm_up()
    except _NotCompiledError:
        return False
    return True


class _NotCompiledError(Exception):
    pass


class _Refusal(event.Listener):
    def on_start(self, _: event.Event) -> None:
        raise _NotCompiledError

    def on_end(self, _: event.Event) -> None:
        pass


def _report_count(compiled: event.RecordingListener, pipe: IO[bytes]) -> None:
    """Every second, so that the bar's clock runs during a long kernel too."""
    while True:
        ended = [each.data["dispatcher"] for _, each in compiled.buffer if each.is_end]
        pipe.write(b"%d\n" % sum(one.__module__.startswith("walkcore") for one in ended))
        pipe.flush()
        time.sleep(1)


def _compile_as_child(parent: int, part: str) -> None:
    end_with(parent)
    event.register("numba:compile", compiled := event.RecordingListener())
    threading.Thread(target=_report_count, args=(compiled, pipe_to_parent()), daemon=True).start()
    if part == SEARCH:
        solvers.warm_up()
    else:
        lower_own_priority()
        solvers.compile_all_but_search()


if __name__ == "__main__":
    _compile_as_child(int(sys.argv[1]), sys.argv[2])
