"""Declining a model before it exhausts the machine's memory."""

from pathlib import Path

import psutil

from walkcore.errors import SolverError

# psutil sees the host's memory, not a container's share. Control groups version 2, then 1.
CONTAINER_LIMITS = (
    Path("/sys/fs/cgroup/memory.max"),
    Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
)


def available_bytes() -> int:
    available = int(psutil.virtual_memory().available)
    for path in CONTAINER_LIMITS:
        try:
            available = min(available, int(path.read_text()))
        except (OSError, ValueError):  # no container, or "max"
            continue
    return available


def require_memory(model: str, needed_bytes: int) -> None:
    """`model` opens the sentence, with the model's size."""
    if needed_bytes > (available := available_bytes()):
        raise SolverError(
            f"{model} and need about {needed_bytes / 1e9:,.1f} GB of memory, but "
            f"{available / 1e9:,.1f} GB is available; use the method milp instead."
        )
