"""Time and peak memory of one step, run in a process of its own."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import walkcore


@dataclass(frozen=True)
class Cost:
    value: Any
    seconds: float
    cpu_seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.gigabytes:.2f} GB"


def cost_of(step: Callable[..., Any], *arguments: Any) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, step, *arguments).result()


def _measured(step: Callable[..., Any], *arguments: Any) -> Cost:
    started = time.perf_counter()
    value = step(*arguments)
    return Cost(value, time.perf_counter() - started, time.process_time(), _peak_bytes() / 1e9)


def _peak_bytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage starts from the parent's size
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (sys.platform == "darwin" or 1024)


def build(region: str, source: Path) -> int:
    """All that `walkcore build` does: read, build under both rules, and store."""
    return len(walkcore.build_region(region, source))
