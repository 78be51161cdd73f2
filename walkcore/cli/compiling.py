"""Waiting for the compiler, with a progress bar."""

from contextlib import suppress

from walkcore.cli.bars import progress_bar
from walkcore.planning.compiling import SEARCH, THE_REST, wait_for


def compile_with_bar(*parts: str) -> None:
    with progress_bar("Compiling the solver, once") as progress:
        wait_for(*parts, progress=progress)


def compile_all() -> None:
    """For `run.py`, before any command but the dashboard."""
    with suppress(KeyboardInterrupt):
        compile_with_bar(SEARCH, THE_REST)
