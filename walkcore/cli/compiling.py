"""Waiting for the compiler, with a progress bar. Set-up runs this as a program."""

from contextlib import suppress

from walkcore.cli.bars import progress_bar
from walkcore.planning.compiling import SEARCH, THE_REST, wait_for


def compile_with_bar(*parts: str) -> None:
    with progress_bar("Compiling the solver, once") as progress:
        wait_for(*parts, progress=progress)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        compile_with_bar(SEARCH, THE_REST)
