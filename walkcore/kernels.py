"""How the inner loops are compiled, with numba, so that the first run does not wait long.

In a kernel, prefer loops to array expressions. An assignment to a slice alone takes seconds to
compile, for the text of its error message.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "no_cfunc_wrapper": True}

_log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """One that Python calls. It lets other threads run, and is kept on disk if there is room."""
    compiled: Any = _Kernel(function, targetoptions=_OPTIONS | {"nogil": True})
    try:
        compiled._cache = _Cache(function)  # type: ignore[no-untyped-call]
    except RuntimeError as error:  # no folder can be written
        _log.info("%s", error)
    return cast("Function", compiled)


def subroutine(function: Function) -> Function:
    """Compiled only as a part of the kernels that call it. Called from Python, it is Python."""
    options = _OPTIONS | {"no_cpython_wrapper": True}
    return cast("Function", _Subroutine(function, targetoptions=options))


def inlined(function: Function) -> Function:
    """A subroutine that is copied into each caller: it is tiny, or has only one."""
    return cast("Function", _Subroutine(function, targetoptions=_OPTIONS | {"inline": "always"}))


class _Kernel(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile a function again for each constant, and each width of integer."""
        widest = [types.int64 if isinstance(a, types.Integer) else types.unliteral(a) for a in args]
        return super().get_call_template(widest, kws)


class _Subroutine(_Kernel):
    def __call__(self, *arguments: Any) -> Any:
        return self.py_func(*arguments)


class _Cache(FunctionCache):
    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except OSError as error:
            _log.warning("A compiled kernel could not be kept: %s", error)
