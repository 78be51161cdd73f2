"""The log that a user can attach to a report, and the words for a failure."""

import logging
import os
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from walkcore.errors import WalkcoreError
from walkcore.settings import cache_file, is_public

MOST_BYTES = 1_000_000  # of the file, and of each of the two older ones kept beside it

_PACKAGE_LOG = logging.getLogger("walkcore")
_log = logging.getLogger(__name__)


class _LogFile(RotatingFileHandler):
    """A full disk costs the log its lines, and the user nothing."""

    def handleError(self, record: logging.LogRecord) -> None:
        if not isinstance(sys.exception(), OSError):
            super().handleError(record)

    def close(self) -> None:
        with suppress(OSError):
            super().close()


def start_logging() -> None:
    """For the app and the command line: a program that imports walkcore sets up its own logging."""
    stop_logging()
    handler: logging.Handler = logging.StreamHandler()
    handler.setLevel(logging.WARNING)
    if path := _writable_log():
        handler = _LogFile(path, "a", MOST_BYTES, 2, "utf-8", delay=True)
    handler.name = __name__
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    _PACKAGE_LOG.addHandler(handler)
    _PACKAGE_LOG.setLevel(logging.INFO)


def stop_logging() -> None:
    for handler in [known for known in _PACKAGE_LOG.handlers if known.name == __name__]:
        _PACKAGE_LOG.removeHandler(handler)
        _PACKAGE_LOG.setLevel(logging.NOTSET)
        handler.close()


def failure_message(error: BaseException, what: str) -> str:
    """What to tell the user. A fault of ours is logged with its traceback.

    `what` begins a sentence, as in "The solve" or "Reading homes.csv".
    """
    if isinstance(error, WalkcoreError):
        if error.__cause__ is not None:
            _log.info("%s was refused", what, exc_info=error)
        return str(error)
    _log.error("%s failed", what, exc_info=error)
    if isinstance(error, MemoryError):
        return f"{what} ran out of memory. Choose a smaller area."
    return with_log_place(f"{what} failed unexpectedly ({type(error).__name__}).")


def with_log_place(message: str) -> str:
    """The message, and where its details are. Visitors of a public server are told no path."""
    for handler in _PACKAGE_LOG.handlers:
        if isinstance(handler, RotatingFileHandler) and not is_public():
            return f"{message} To report this, attach the log {handler.baseFilename}"
    return message


def _writable_log() -> Path | None:
    if is_public():
        return None
    path = cache_file().parent / "walkcore.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    can_write = path.parent.is_dir() and os.access(path if path.exists() else path.parent, os.W_OK)
    return path if can_write else None
