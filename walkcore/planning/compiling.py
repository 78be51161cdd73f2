"""Compiling the solvers' kernels ahead of their use, in two child processes.

One does the search, which the first page needs. The other does the rest, with the time that is
left, and may end after the page is up. A solve that comes sooner compiles what it lacks itself.
"""

import subprocess
import sys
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
    warm_ups = {SEARCH: solvers.warm_up, THE_REST: _warm_up_the_rest}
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
        progress(min(done / total, 0.99), part)
        with child:
            for _ in child.stdout or ():
                done += 1
                progress(min(done / total, 0.99), part)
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


class _LineForEachKernel(event.Listener):
    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe

    def on_start(self, _: event.Event) -> None:
        pass

    def on_end(self, compiled: event.Event) -> None:
        if compiled.data["dispatcher"].__module__.startswith("walkcore"):
            self._pipe.write(b"\n")
            self._pipe.flush()


def _compile_as_child(parent: int, part: str) -> None:
    end_with(parent)
    event.register("numba:compile", _LineForEachKernel(pipe_to_parent()))
    if part == SEARCH:
        solvers.warm_up()
    else:
        lower_own_priority()
        solvers.compile_all_but_search()


if __name__ == "__main__":
    _compile_as_child(int(sys.argv[1]), sys.argv[2])
