"""One large file, which goes on from where it broke off."""

import re
from pathlib import Path

import requests

from walkcore.download import faults
from walkcore.download.faults import BadReplyError, Fault
from walkcore.download.parts import Parts
from walkcore.download.web import Server, opened, with_retries
from walkcore.progress import Progress

_AS_IT_IS = {"Accept-Encoding": "identity"}  # sizes and ranges count the file's own bytes
_HEADWAY_BYTES = 10_000_000  # a try that brought this much is not held against the server


def size_of(server: Server, url: str, progress: Progress) -> int | None:
    """In bytes, if the server says."""

    def one_try() -> int | None:
        # Not HEAD, which signed addresses refuse. The body is left unread.
        with opened(server, url, lambda: progress(0.0, "Asking for its size"), _AS_IT_IS) as reply:
            _require_file(reply.head)
            return _length(reply.head)

    return with_retries(server, one_try, progress)


def fetch_file(
    server: Server, url: str, name: str, most_bytes: int, parts: Parts, progress: Progress
) -> Path:
    with parts.writing():
        whole = parts.path(url, name=name)
        arriving, version = parts.path("arriving", url), parts.path("version", url)

        def one_try() -> None:
            before = _size(arriving) if _size(version) else 0
            try:
                _go_on(server, url, arriving, version, name, most_bytes, progress)
            except requests.RequestException:
                if not _size(version) or _size(arriving) - before < _HEADWAY_BYTES:
                    raise
            else:
                arriving.replace(whole)

        while not whole.exists():
            with_retries(server, one_try, progress)
    return whole


def _go_on(
    server: Server, url: str, arriving: Path, version: Path, name: str, most_bytes: int,
    progress: Progress,
) -> None:  # fmt: skip
    """With If-Range, a server whose file has changed sends all of the new one."""
    held, headers = _size(arriving) if _size(version) else 0, dict(_AS_IT_IS)
    if held:
        headers |= {"Range": f"bytes={held}-", "If-Range": version.read_text("utf-8")}
    with opened(server, url, lambda: progress(0.0, f"Asking for {name}"), headers) as reply:
        response = reply.head
        if response.status_code in (206, 416) and not _continues(response, held, version):
            arriving.unlink(missing_ok=True)
            raise BadReplyError(Fault("cannot go on from where it broke off", waits_s=(1, 1)))
        _require_file(response)
        if response.status_code != 206:
            held = 0
        total = held + (_length(response) or 0)
        with arriving.open("ab" if held else "wb") as file:
            version.write_text(_version_of(response), "utf-8")
            for chunk in reply.chunks:
                held += file.write(chunk)
                if max(held, total) > most_bytes:
                    cause = f"has a file over the limit of {most_bytes / 2**20:,.0f} MB"
                    raise BadReplyError(Fault(cause, "Use the extract of a smaller region."))
                of_all = f" of {total / 1e6:,.0f}" if total >= held else ""
                share = held / total if total >= held else 0.0
                progress(share, f"Downloading {name} ({held / 1e6:,.0f}{of_all} MB)")


def _continues(response: requests.Response, held: int, version: Path) -> bool:
    """Whether it is the rest of the very file that was begun. Some servers ignore If-Range."""
    sent = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+)", response.headers.get("Content-Range", ""))
    if not held or sent is None:
        return False
    first, last, total = map(int, sent.groups())
    is_same_file = _version_of(response) == version.read_text("utf-8")
    return is_same_file and (first, last + 1) == (held, total)


def _version_of(response: requests.Response) -> str:
    """If-Range takes no weak ETag. With neither that nor a date, a download cannot resume."""
    tag = response.headers.get("ETag", "")
    is_strong = tag.startswith('"')
    return str(tag if is_strong else response.headers.get("Last-Modified", ""))


def _require_file(response: requests.Response) -> None:
    faults.require_success(response)
    if response.headers.get("Content-Type", "").startswith("text/html"):
        advice = "The address must be that of the file itself, such as one that ends in .osm.pbf."
        raise BadReplyError(Fault("sent a web page instead of a file", advice))


def _length(response: requests.Response) -> int | None:
    said = response.headers.get("Content-Length", "")
    return int(said) if said.isdecimal() else None


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
