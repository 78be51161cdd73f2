"""Asking a server politely: bounded retries, whole replies only, and finished parts kept."""

import hashlib
import json
import os
import secrets
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import requests

from walkcore.errors import SourceError
from walkcore.progress import Progress

USER_AGENT = "walkcore/0.1 (walkability planning tool; python-requests)"
WAITS_S: tuple[float, ...] = (5, 15, 45, 90, 120)  # before each further try
LONGEST_WAIT_S = 120.0
TIMEOUT_S = (20, 330)  # to connect, and of silence: Overpass says nothing while it works
MOST_REPLY_MB = 1000
KEPT_DAYS = 7

T = TypeVar("T")


class DownloadError(SourceError):
    """A server did not give what was asked of it."""


class BadReplyError(Exception):
    """One try failed. The message follows the server's name."""

    def __init__(self, cause: str, *, tries: int | None = None, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.tries, self.wait_s = tries, wait_s  # `tries` is how many such a fault deserves


@dataclass(frozen=True)
class Server:
    name: str
    variable: str  # the environment variable that names another address
    default_url: str

    @property
    def url(self) -> str:
        return (os.environ.get(self.variable) or self.default_url).rstrip("/")


@dataclass(frozen=True)
class Parts:
    """The replies that have arrived whole. They outlast a failure, for the next try."""

    folder: Path
    used: set[Path] = field(default_factory=set)

    def path(self, *request: object) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        for file in self.folder.iterdir():
            with suppress(OSError):
                if time.time() - file.stat().st_mtime > KEPT_DAYS * 86_400:
                    file.unlink()
        path = self.folder / hashlib.sha256(repr(request).encode()).hexdigest()[:32]
        self.used.add(path)
        return path

    def discard(self) -> None:
        for path in self.used:
            path.unlink(missing_ok=True)


def fetch(
    server: Server,
    url: str,
    read: Callable[[Path], T],
    parts: Parts,
    progress: Progress,
    step: str,
    form: Mapping[str, str] | None = None,
) -> T:
    """What `read` makes of the reply. It raises BadReplyError for one that must not be kept."""
    kept = parts.path(url, form)
    progress(0.0, step)
    if kept.exists():
        with suppress(BadReplyError):
            return read(kept)

    def one_try() -> T:
        arriving = kept.with_suffix(f".{secrets.token_hex(4)}")
        try:
            _save_reply(url, form, arriving, lambda size: progress(0.0, f"{step} ({size})"))
            content = read(arriving)
            arriving.replace(kept)
            return content
        finally:
            arriving.unlink(missing_ok=True)

    return with_retries(server, one_try, progress)


def with_retries(
    server: Server, one_try: Callable[[], T], progress: Progress, most: int = len(WAITS_S) + 1
) -> T:
    tries = 0
    while True:
        tries += 1
        try:
            return one_try()
        except requests.RequestException as error:
            fault = _as_fault(error)
        except BadReplyError as error:
            fault = error
        if tries >= min(most, fault.tries or most):
            times = f" ({tries} tries)" * (tries > 1)
            raise DownloadError(f"{server.name} {fault}{times}. Try again later.") from fault
        until = time.monotonic() + min(max(WAITS_S[tries - 1], fault.wait_s), LONGEST_WAIT_S)
        while True:
            left = max(until - time.monotonic(), 0)
            progress(0.0, f"{server.name} {fault}. Trying again in {left:.0f} s")
            if not left:
                break
            time.sleep(min(left, 0.5))


def require_success(response: Any, **_: Any) -> None:
    """Also a response hook for requests, which sees redirects too."""
    status = response.status_code
    if status < 400:
        return
    asked = response.headers.get("Retry-After", "")
    wait_s = float(asked) if asked.isdecimal() else 0
    if status in (429, 503, 504):
        raise BadReplyError(f"is too busy (HTTP {status})", wait_s=wait_s)
    if status >= 500 or status == 408:
        raise BadReplyError(f"has a fault (HTTP {status})")
    raise BadReplyError(f"refused the request (HTTP {status})", tries=1)


def parsed_json(body: bytes) -> Any:
    if not body.strip():
        raise BadReplyError("sent an empty reply")
    if body.lstrip().startswith(b"<"):
        raise BadReplyError("sent a web page instead of data")
    try:
        return json.loads(body)
    except ValueError as error:
        raise BadReplyError("sent a reply that is cut off or damaged") from error


def _save_reply(
    url: str, form: Mapping[str, str] | None, path: Path, report: Callable[[str], None]
) -> None:
    method, headers = "POST" if form else "GET", {"User-Agent": USER_AGENT}
    with (
        requests.request(
            method, url, data=form, headers=headers, timeout=TIMEOUT_S, stream=True
        ) as response,
        path.open("wb") as file,
    ):
        require_success(response)
        for chunk in response.iter_content(2**18):
            file.write(chunk)
            if file.tell() > MOST_REPLY_MB * 1e6:
                raise BadReplyError(f"sent over the limit of {MOST_REPLY_MB:,} MB", tries=1)
            report(f"{file.tell() / 1e6:,.0f} MB")


def _as_fault(error: Exception) -> BadReplyError:
    kinds = requests.exceptions
    if isinstance(error, kinds.ChunkedEncodingError | kinds.ContentDecodingError):
        return BadReplyError("sent a reply that is cut off or damaged")
    if isinstance(error, kinds.ReadTimeout):
        return BadReplyError("did not answer in time", tries=2)
    if isinstance(error, kinds.ConnectionError):
        return BadReplyError("cannot be reached; check the internet connection", tries=3)
    return BadReplyError("has an address that does not work", tries=1)
