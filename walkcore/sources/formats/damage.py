"""Telling a damaged file from a fault of ours."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from walkcore.errors import SourceError

log = logging.getLogger(__name__)


def damaged(path: Path, format_name: str) -> SourceError:
    return SourceError(f"{path.name} is damaged or is not a {format_name} file. Export it again.")


@contextmanager
def parsing(path: Path, format_name: str) -> Iterator[None]:
    """Put only a library's calls inside: whatever they raise is blamed on the file."""
    try:
        yield
    except (SourceError, PermissionError, MemoryError):
        raise
    except BaseException as error:  # the libraries share no kind of error, and Rust's may panic
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        log.info("%s cannot be parsed as %s", path.name, format_name, exc_info=True)
        raise damaged(path, format_name) from error
