"""How long each server is to be left alone, and how much it has sent in the last day.

It is a file beside the cache, because a command that is run again at once is the same user to the
server.
"""

import json
import logging
import threading
from dataclasses import asdict, dataclass, field
from pathlib import Path

from walkcore.download import clock
from walkcore.errors import WalkcoreError
from walkcore.files import make_folder, write_file
from walkcore.paths import cache_file

_DAY_S = 86_400
_LOG = logging.getLogger(__name__)
_LOCK = threading.Lock()


@dataclass
class _Usage:
    quiet_until: float = 0.0
    replies: list[tuple[float, int]] = field(default_factory=list)  # when, and how many bytes


def quiet_for_s(url: str) -> float:
    return max(_read().get(url, _Usage()).quiet_until - clock.now(), 0.0)


def received_today_mb(url: str) -> float:
    return sum(size for _, size in _read().get(url, _Usage()).replies) / 1e6


def record(url: str, *, quiet_s: float = 0, received_bytes: int = 0) -> None:
    with _LOCK:
        known = _read()
        usage = known.setdefault(url, _Usage())
        usage.quiet_until = max(usage.quiet_until, clock.now() + quiet_s)
        if received_bytes:
            usage.replies.append((clock.now(), received_bytes))
        try:
            make_folder(_file().parent)
            write_file(_file(), json.dumps({u: asdict(each) for u, each in known.items()}).encode())
        except WalkcoreError as error:
            _LOG.warning("The servers' use is not recorded. %s", error)


def _file() -> Path:
    return cache_file().with_name("walkcore-servers.json")


def _read() -> dict[str, _Usage]:
    since = clock.now() - _DAY_S
    try:
        return {
            url: _Usage(
                float(usage["quiet_until"]),
                [(when, int(size)) for when, size in usage["replies"] if when > since],
            )
            for url, usage in json.loads(_file().read_bytes()).items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}
