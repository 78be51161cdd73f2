"""Checks of the arguments that several public functions take."""

from collections.abc import Callable
from typing import TypeVar

from walkcore.errors import ScenarioError, quoted

Callback = TypeVar("Callback", bound=Callable[..., object])


def checked_progress(progress: Callback | None) -> Callback | None:
    """A caller's `progress`, checked before the work begins."""
    if progress is not None and not callable(progress):
        raise ScenarioError(f"progress must be a function, such as print, not {quoted(progress)}.")
    return progress
