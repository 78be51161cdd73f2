"""Where the app runs: how many cores it has, and whether it is open to the public."""

import os

PUBLIC = "WALKCORE_PUBLIC"
LONGEST_PUBLIC_SOLVE_S = 30
MOST_PUBLIC_JOBS = 6  # running and waiting, of all visitors together


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_public() -> bool:
    """Visitors may then ask anything, but store nothing."""
    return os.environ.get(PUBLIC, "") not in ("", "0")


def longest_solve() -> int:
    """The highest time limit that a page offers, in seconds."""
    return LONGEST_PUBLIC_SOLVE_S if is_public() else 3600
