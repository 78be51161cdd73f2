"""Where the app runs: how many cores it has, and what a visitor of a public one may take."""

import os

PUBLIC = "WALKCORE_PUBLIC"
LONGEST_SOLVE_S = 3600  # on a page
LONGEST_PUBLIC_SOLVE_S = 30
LONGEST_PUBLIC_LIVE_SOLVE_S = 5
MOST_VISITORS_SOLVING = 6  # with an exact solve running or waiting, on a public server


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_public() -> bool:
    """Visitors may then ask anything, but store nothing."""
    return os.environ.get(PUBLIC, "") not in ("", "0")


def cores_per_visitor() -> int:
    return 1 if is_public() else cores()


def live_solve_cap() -> float | None:
    """The seconds after which search or greedy gives its best so far."""
    return LONGEST_PUBLIC_LIVE_SOLVE_S if is_public() else None


def longest_solve() -> int:
    """The highest time limit that a page offers, in seconds."""
    return LONGEST_PUBLIC_SOLVE_S if is_public() else LONGEST_SOLVE_S
