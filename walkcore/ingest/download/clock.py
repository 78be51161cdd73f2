"""All the time that downloads read or spend, so that a test can put its own in its place."""

import time

from walkcore.progress import Progress

now, sleep = time.time, time.sleep


def count_down(seconds: float, progress: Progress, reason: str) -> None:
    """It reports twice a second, which is when a job can be cancelled."""
    until = now() + seconds
    while (left := until - now()) > 0:
        progress(0.0, f"{reason} ({left:.0f} s)")
        sleep(min(left, 0.5))
