"""Asking a server politely: pauses, bounded retries, whole replies only, and finished ones kept."""

import json
import logging
import math
import os
import secrets
import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import requests
import truststore
from requests.adapters import HTTPAdapter

from walkcore.download import clock, faults, usage
from walkcore.download.faults import BadReplyError, DownloadError, Fault
from walkcore.download.parts import Parts
from walkcore.progress import Progress

# It names no library or language: Overpass refuses stock agents, and matches parts of words.
USER_AGENT = "walkcore/0.1 (walkability planner)"
LONGEST_WAIT_S = 120
TIMEOUT_S = (20, 240)  # to connect, and of silence: Overpass says nothing while it works
MOST_REPLY_MB = 1000

_KEPT = "Finished parts are kept for a week, so the next try goes on from there."
_OFFLINE_WAY = "An OpenStreetMap file or a place file from another computer needs no internet."
_LOG = logging.getLogger(__name__)

T = TypeVar("T")


@dataclass(frozen=True)
class Server:
    name: str
    variable: str  # the environment variable that names another address
    default_url: str
    way_round: str  # for when it fails
    hint: str = ""
    error: type[DownloadError] = DownloadError
    is_awaited: bool = False  # someone sits waiting for its one short reply
    gap_s: float = 0  # between any two requests

    @property
    def url(self) -> str:
        return (os.environ.get(self.variable) or self.default_url).rstrip("/")

    def failure(self, fault: Fault, tries: int = 1) -> DownloadError:
        times = f", in {tries} tries" if tries > 1 else ""
        sentences = [f"{self.name} {fault.cause}{times}.", fault.advice]
        if not self.is_awaited:
            sentences.append(_KEPT)
        if fault.is_local:
            return DownloadError(" ".join([*sentences, _OFFLINE_WAY]))
        return self.error(" ".join([*sentences, self.way_round]), hint=self.hint)


def fetch(
    server: Server,
    url: str,
    read: Callable[[Path], T],
    parts: Parts,
    progress: Progress,
    step: str,
    form: Mapping[str, str] | None = None,
    before_each_try: Callable[[], None] = lambda: None,
) -> T:
    """What `read` makes of the reply. It raises BadReplyError for one that must not be kept."""

    def one_try() -> T:
        before_each_try()
        progress(0.0, step)
        arriving = kept.with_suffix(f".{secrets.token_hex(4)}")
        try:
            with opened("POST" if form else "GET", url, data=form) as response:
                faults.require_success(response)
                _save(server, response, arriving, lambda size: progress(0.0, f"{step} ({size})"))
            content = read(arriving)
            arriving.replace(kept)
            return content
        finally:
            arriving.unlink(missing_ok=True)

    progress(0.0, step)
    with parts.writing():
        kept = parts.path(url, form)
        if kept.exists():
            with suppress(BadReplyError):
                return read(kept)
        return with_retries(server, one_try, progress)


def with_retries(server: Server, one_try: Callable[[], T], progress: Progress) -> T:
    _leave_alone(server, progress)
    tries = 0
    while True:
        tries += 1
        try:
            return one_try()
        except (requests.RequestException, BadReplyError) as error:
            fault = error.fault if isinstance(error, BadReplyError) else faults.fault_of(error)
            _LOG.info("%s %s: %r", server.name, fault.cause, error)
            usage.record(server.url, quiet_s=fault.quiet_s)
            waits_s = fault.waits_s[:1] if server.is_awaited else fault.waits_s
            if tries > len(waits_s) or fault.quiet_s > LONGEST_WAIT_S:
                raise server.failure(fault, tries) from error
        finally:
            if server.gap_s:
                usage.record(server.url, quiet_s=server.gap_s)
        wait_s = max(waits_s[tries - 1], fault.quiet_s)
        clock.count_down(wait_s, progress, f"{server.name} {fault.cause}. Waiting to try again")


@contextmanager
def opened(
    method: str, url: str, headers: Mapping[str, str] | None = None, data: Any = None
) -> Iterator[requests.Response]:
    """Every request goes through here. The body is still to be read."""
    with requests.Session() as session:
        session.mount("https://", _SystemCertificates())
        session.headers["User-Agent"] = USER_AGENT
        with session.request(
            method, url, data=data, headers=headers, timeout=TIMEOUT_S, stream=True
        ) as response:
            yield response


def parsed_json(body: bytes) -> Any:
    if not body.strip():
        raise BadReplyError(faults.EMPTY)
    if body.lstrip().startswith(b"<"):
        raise BadReplyError(faults.WEB_PAGE)
    try:
        return json.loads(body)
    except ValueError as error:
        raise BadReplyError(faults.CUT_OFF) from error


class _SystemCertificates(HTTPAdapter):
    """An office's network may sign what it passes on with a certificate that only they hold."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **options)
        return host, {**pool, "ssl_context": truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


def _leave_alone(server: Server, progress: Progress) -> None:
    """For as long as an earlier try was told to, in this process or another."""
    if (left_s := usage.quiet_for_s(server.url)) > LONGEST_WAIT_S:
        minutes = math.ceil(left_s / 60)
        raise server.failure(Fault(f"has asked to be left alone for {minutes:,} more minutes"))
    clock.count_down(left_s, progress, f"{server.name} needs a pause between requests")


def _save(
    server: Server, response: requests.Response, path: Path, report: Callable[[str], None]
) -> None:
    with path.open("wb") as file:
        try:
            for chunk in response.iter_content(2**18):
                file.write(chunk)
                if file.tell() > MOST_REPLY_MB * 1e6:
                    cause = f"sent over the limit of {MOST_REPLY_MB:,} MB"
                    raise BadReplyError(Fault(cause, "Choose a smaller place."))
                report(f"{file.tell() / 1e6:,.0f} MB")
        finally:
            usage.record(server.url, received_bytes=file.tell())
