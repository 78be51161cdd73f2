"""How long jobs report to whoever is watching, and how Ctrl+C stops them."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

# Called with the share done, from 0 to 1, and a few words on the current step.
Progress = Callable[[float, str], None]


def silent(share: float, step: str) -> None:
    """Progress that nobody watches."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a part of a job that runs from `start` to `end` of the whole."""
    return lambda share, step: progress(start + share * (end - start), step)


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl+C comes out as KeyboardInterrupt. DuckDB, Arrow and numba wrap it in their errors."""
    previous, was_pressed = signal.getsignal(signal.SIGINT), False
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal was_pressed
        try:
            previous(number, frame)
        except KeyboardInterrupt:
            was_pressed = True
            raise

    try:
        signal.signal(signal.SIGINT, handle)
        yield
    except Exception as error:
        if was_pressed:
            raise KeyboardInterrupt from error
        raise
    finally:
        signal.signal(signal.SIGINT, previous)
