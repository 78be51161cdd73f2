"""How long jobs report to whoever is watching."""

from collections.abc import Callable

# Called with the share done, from 0 to 1, and a few words on the current step.
Progress = Callable[[float, str], None]


def silent(share: float, step: str) -> None:
    """Progress that nobody watches."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a part of a job that runs from `start` to `end` of the whole."""
    return lambda share, step: progress(start + share * (end - start), step)
