"""Child processes that end with their parent, on every platform."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO

import psutil

PARENT_CHECKED_EVERY_S = 0.2


def start_child(module: str, *arguments: str, stderr: IO[bytes] | int) -> subprocess.Popen[bytes]:
    """With pipes both ways, and the imports that this process has. Its first argument is our id.

    It has a process group of its own, since Ctrl-C is for the parent.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-X", "faulthandler", "-m", module, str(os.getpid()), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        process_group=0,  # not a session, between which Linux shares time whatever the priority
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same, on Windows
    )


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


def end_with(parent: int) -> None:
    """In a child: end when the parent does, `kill -9` included.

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


def pipe_to_parent() -> IO[bytes]:
    """In a child: standard output, which nothing else can then write to."""
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # solvers print banners of their own
    return pipe


def lower_own_priority() -> None:
    """In a child: give way to the app's pages."""
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(10)
