"""Short connections to the cache file.

An open file locks other processes' writers out, so it is never held between calls, and a caller
who finds it locked waits its turn. Starting DuckDB takes ten times as long as attaching a file, so
one engine stays up.
"""

import errno
import os
import random
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from walkcore.errors import CacheError

SCHEMA_VERSION = 1
LONGEST_WAIT_S = 30.0

_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "storage_compatibility_version": "v1.0.0",  # so that older DuckDB tools open the file
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "threads": 1,  # so that the idle engine has no thread, and the process can be forked
}
# How DuckDB says "locked" on POSIX, on Windows and within a process.
_LOCKED = ("set lock", "another process", "already open", "handle conflict")

# The engine has one file attached at a time.
_TURN = threading.RLock()


@contextmanager
def reading(path: Path) -> Iterator[DuckDBPyConnection]:
    with _TURN:
        if not path.is_file() or path.stat().st_size == 0:
            _create(path)
        with _connect(path, read_only=True) as connection:
            if _has_schema(connection, path):
                yield connection
                return
        _create(path)
        with reading(path) as connection:
            yield connection


@contextmanager
def writing(path: Path) -> Iterator[DuckDBPyConnection]:
    """One transaction: all of it is stored, or none."""
    with _TURN, _connect(path, read_only=False) as connection:
        is_new = not _has_schema(connection, path)
        connection.begin()
        if is_new:
            connection.execute(files(__package__).joinpath("schema.sql").read_text("utf-8"))
            connection.execute(f"INSERT INTO schema_version VALUES ({SCHEMA_VERSION})")
        yield connection
        connection.commit()


def _create(path: Path) -> None:
    with writing(path):
        pass


@contextmanager
def _connect(path: Path, *, read_only: bool) -> Iterator[DuckDBPyConnection]:
    try:
        if not read_only:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_file() and path.stat().st_size == 0:
                path.unlink()  # DuckDB takes an empty file for a damaged one
        _attach_when_free(path, read_only)
        try:
            with _engine().cursor() as connection:  # closing it rolls back what is not committed
                # The progress bar draws on standard output.
                connection.execute("USE cache; SET enable_progress_bar = false")
                _check_length(connection, path)
                yield connection
        finally:
            _detach()
    except (duckdb.Error, OSError) as error:
        _stop_engine()  # some faults leave it unusable
        raise CacheError(_explained(path, str(error))) from error


@cache
def _engine() -> DuckDBPyConnection:
    return duckdb.connect(config=_SETTINGS)


def _stop_engine() -> None:
    with suppress(duckdb.Error):
        _engine().close()
    _engine.cache_clear()


def _detach() -> None:
    try:
        _engine().execute("DETACH cache")
    except duckdb.Error:  # what was committed is in the log, though it could not be merged
        _stop_engine()


def _explained(path: Path, error: str) -> str:
    if any(os.strerror(code) in error for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
        return (
            f"There is no room on the disk for the cache {path} to grow. All that was stored "
            "before is safe. Free some space and try again."
        )
    return (
        f"The cache {path} cannot be used: {error.splitlines()[0].rstrip('.!')}. "
        "To start afresh, move the file away or set WALKCORE_DB to another."
    )


def _attach_when_free(path: Path, read_only: bool) -> None:
    name = duckdb.ConstantExpression(str(path.absolute()))  # ATTACH takes no parameters
    deadline = time.monotonic() + LONGEST_WAIT_S
    while True:
        try:
            _engine().execute(f"ATTACH {name} AS cache (TYPE duckdb, READ_ONLY {read_only})")
            return
        except duckdb.Error as error:
            if not any(sign in str(error) for sign in _LOCKED):
                raise
            if time.monotonic() > deadline:
                raise CacheError(
                    f"Another program is holding the cache {path} open. Close it and try again."
                ) from error
            time.sleep(random.uniform(0.01, 0.08))


def _check_length(connection: DuckDBPyConnection, path: Path) -> None:
    """DuckDB would find a lost end only on reading it, perhaps after writing to the rest."""
    [(needed,)] = connection.execute(
        "SELECT used_blocks * block_size FROM pragma_database_size() WHERE database_name = 'cache'"
    ).fetchall()
    if path.stat().st_size < needed:
        raise CacheError(_explained(path, "it has been cut short"))


def _has_schema(connection: DuckDBPyConnection, path: Path) -> bool:
    """False for an empty database; an error for one that this version must not touch."""
    try:
        [(version,)] = connection.execute("SELECT max(version) FROM schema_version").fetchall()
    except duckdb.CatalogException:
        if not connection.execute("SHOW ALL TABLES").fetchall():
            return False
        message = f"{path} is not a walkcore cache. Set WALKCORE_DB to another file."
        raise CacheError(message) from None
    if version != SCHEMA_VERSION:
        raise CacheError(
            f"The cache {path} was written by a newer walkcore (format {version}; this one reads "
            f"{SCHEMA_VERSION}). Update walkcore, or set WALKCORE_DB to another file."
        )
    return True
