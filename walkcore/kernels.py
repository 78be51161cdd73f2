"""How the inner loops are compiled, with numba, so that the first run does not wait long.

In a kernel, prefer loops to array expressions. An assignment to a slice alone takes seconds to
compile, for the text of its error message.

numba notices changes only to a function's own file. After editing a kernel that others call,
delete `walkcore/**/__pycache__/*.nb?`.
"""

import shutil
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

ROOM_FOR_KERNELS = 20_000_000  # bytes. On a full disk, numba would fail the call that it compiles


def kernel(function: Function) -> Function:
    """One that Python calls. It lets other threads run, and is kept on disk if there is room."""
    with suppress(RuntimeError):  # no folder can be written
        kept: Any = njit(function, cache=True, nogil=True, no_cfunc_wrapper=True)
        if shutil.disk_usage(kept.stats.cache_path).free > ROOM_FOR_KERNELS:
            return cast("Function", kept)
    return cast("Function", njit(function, nogil=True, no_cfunc_wrapper=True))


def subroutine(function: Function) -> Function:
    """Compiled only as a part of the kernels that call it. Called from Python, it is Python."""
    return cast("Function", register_jitable(no_cfunc_wrapper=True)(function))


def inlined(function: Function) -> Function:
    """For kernels alone, into each of which it is copied: it is tiny, or has only one caller."""
    return cast("Function", njit(function, inline="always"))
