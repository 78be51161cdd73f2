"""The one way to run a function in a child process, which can be killed and ends with its parent.

multiprocessing would run the app's or the user's script again in each child.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from typing import IO, Any, TypeVar

import psutil

from walkcore.errors import WalkcoreError
from walkcore.settings import is_public

Value = TypeVar("Value")

PARENT_CHECKED_EVERY_S = 0.2
LOGGED_CHARACTERS = 20_000  # of the end of what a crashed child printed
_CHILD_CODE = f"from {__name__} import serve_parent; serve_parent()"

_log = logging.getLogger(__name__)
_sending = threading.Lock()


class CrashError(Exception):
    """A child ended in the middle of a call. The message is the cause, in a few words."""


class ChildProcess:
    """Runs one call at a time. `listen` is given, on another thread, what the call `report`s."""

    def __init__(self, listen: Callable[..., None] | None = None, *, nice: bool = False) -> None:
        """A `nice` one gives way to the app's pages."""
        self._listen, self._is_wanted = listen, True
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115 - until `shutdown`
        parent = [str(os.getpid()), "nice" * nice]
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-X", "faulthandler", "-c", _CHILD_CODE, *parent],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # A group of its own, since Ctrl+C is for the parent. Not a session, between which
            # Linux shares time whatever the priority.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def submit(self, function: Callable[..., Value], *arguments: object) -> Future[Value]:
        """It fails with the call's WalkcoreError or MemoryError, or else with a CrashError."""
        future: Future[Value] = Future()
        call = (function, arguments)
        threading.Thread(target=self._await, args=(call, future), daemon=True).start()
        return future

    def shutdown(self) -> None:
        """Kill it, whatever it is doing."""
        self._is_wanted = False
        end_family(self._process.pid)
        self._process.wait()
        for file in (self._process.stdin, self._process.stdout, self._printed):
            with suppress(OSError):
                file.close()

    def _await(self, call: object, future: Future[Any]) -> None:
        try:
            pickle.dump(call, self._process.stdin)
            self._process.stdin.flush()
            while (message := pickle.load(self._process.stdout))[0] == "report":
                if self._listen:
                    self._listen(*message[1])
        except Exception as error:  # a message that is cut short can raise anything
            future.set_exception(CrashError(self._cause_of_death(error)))
        else:
            (future.set_result if message[0] == "returned" else future.set_exception)(message[1])

    def _cause_of_death(self, error: Exception) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        if not self._is_wanted:
            return "it was stopped"
        code = self._process.poll() or 0
        self._printed.seek(0)
        printed = self._printed.read().decode(errors="replace").strip()[-LOGGED_CHARACTERS:]
        _log.error("A child process ended with code %s:\n%s", code, printed, exc_info=error)
        if code < 0:
            return "it was killed, perhaps for want of memory"
        # Its last words may hold a path.
        return f"code {code}" if is_public() else printed.rpartition("\n")[2][:200]


def end_family(pid: int) -> None:
    """Kill a child and whatever it started: CP Optimizer is a program of its own."""
    with suppress(ProcessLookupError, PermissionError, psutil.Error):
        if sys.platform == "win32":
            leader = psutil.Process(pid)
            for process in [*leader.children(recursive=True), leader]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        else:
            os.killpg(pid, signal.SIGKILL)


def report(*news: object) -> None:
    """In a child: hand these to the parent's listener."""
    _send("report", news)


def serve_parent() -> None:
    """All that a child does."""
    _end_with(int(sys.argv[1]))
    _pipe_to_parent()
    if sys.argv[2]:
        _lower_own_priority()
    while sys.stdin.buffer.peek():  # type: ignore[union-attr]
        function, arguments = pickle.load(sys.stdin.buffer)
        try:
            _send("returned", function(*arguments))
        except (WalkcoreError, MemoryError) as error:
            _send("raised", error)


def _send(kind: str, value: object) -> None:
    with _sending:
        _pipe_to_parent().write(pickle.dumps((kind, value)))
        _pipe_to_parent().flush()


@cache
def _pipe_to_parent() -> IO[bytes]:
    """Standard output, which nothing else can then write to."""
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # solvers print banners of their own
    return pipe


def _end_with(parent: int) -> None:
    """End when the parent does, `kill -9` included.

    It polls. On Windows, a thread that waits for standard input to close would hang the loading
    of a solver's DLL.
    """

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(parent)
            while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(PARENT_CHECKED_EVERY_S)
        end_family(os.getpid())
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _lower_own_priority() -> None:
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(10)
