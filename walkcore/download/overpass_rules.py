"""What Overpass asks of its users: a free slot, modest claims, and under 1 GB a day."""

import re
from functools import partial

from walkcore.download import clock, usage
from walkcore.download.faults import BadReplyError, DownloadError, Fault, require_success
from walkcore.download.web import Server, opened
from walkcore.progress import Progress


class OverpassError(DownloadError):
    """Overpass gave no map. A regional extract can stand in."""


OVERPASS = Server(
    "OpenStreetMap’s server",
    "WALKCORE_OVERPASS_URL",
    "https://overpass-api.de/api",
    "A regional extract holds the same map, and comes from another server.",
    "To use one, add --extract.",
    OverpassError,
)
DAILY_MB = 1000
_DENSE_MB_A_KM2 = 0.85  # as in central Aachen
_LONGEST_QUEUE_S = 600
_LOOK_AGAIN_S = 15
_LONGEST_STATUS_BYTES = 2**20

_QUOTA = Fault(
    f"allows {DAILY_MB:,} MB a day, and the next part could take this computer over that",
    "Try again tomorrow.",
)
_NO_SLOT = Fault(
    f"has had no free slot for this network in {_LONGEST_QUEUE_S // 60} minutes",
    "Others on the network may be using it. Try again later.",
)


def declared_needs(box_km2: float, buildings_km2: float) -> str:
    """A busy server lets a query in only if these fit in half of what is free.

    They never exceed its defaults.
    """
    load_km2 = box_km2 + 2 * buildings_km2
    seconds, mib = min(30 + load_km2, 180), min(64 + 2.5 * load_km2, 512)
    return f"[timeout:{round(seconds)}][maxsize:{round(mib) * 2**20}]"


def wait_for_turn(box_km2: float, progress: Progress) -> None:
    if usage.received_today_mb(OVERPASS.url) + box_km2 * _DENSE_MB_A_KM2 > DAILY_MB:
        raise BadReplyError(_QUOTA)
    give_up_at = clock.now() + _LONGEST_QUEUE_S
    while wait_s := _until_a_slot_s(_status(progress)):
        if clock.now() >= give_up_at:
            raise BadReplyError(_NO_SLOT)
        wait_s = min(wait_s, give_up_at - clock.now())
        clock.count_down(wait_s, progress, "Waiting for a free slot on OpenStreetMap’s server")


def _status(progress: Progress) -> str:
    """Empty where there is no such page, as on some private servers."""
    waiting, text = partial(progress, 0.0, "Asking OpenStreetMap’s server for a free slot"), b""
    with opened(OVERPASS, f"{OVERPASS.url}/status", waiting) as reply:
        if reply.head.status_code in (406, 429):
            require_success(reply.head)
        for chunk in reply.chunks:
            if len(text := text + chunk) > _LONGEST_STATUS_BYTES:
                break
            waiting()
    return text.decode(errors="replace")


def _until_a_slot_s(status: str) -> float:
    """A limit of 0 is none. A slot that a query still holds has no time yet."""
    if not re.search(r"Rate limit: [1-9]", status):
        return 0
    if re.search(r"^[1-9]\d* slots? available now", status, re.MULTILINE):
        return 0
    times = re.findall(r"Slot available after: \S+, in (-?\d+) seconds", status)
    return max(min(map(int, times)), 0) + 1 if times else _LOOK_AGAIN_S
