"""From `python3 run.py` in a fresh clone to the first plan, against another commit.

    python -m benchmarks.first_run COMMIT [ROUNDS]

Each run has empty caches of its own for pip and uv, and uses the network. The plan is seen by a
client that speaks Streamlit's protocol, so a browser's drawing is not counted.
"""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.common import ROOT
from tests.visitor import Server, visit
from walkcore.processes import end_family

SYSTEM_PYTHON = Path(sys.base_prefix) / ("python.exe" if os.name == "nt" else "bin/python3")


class Times(NamedTuple):
    first_plan: float
    longest_silence: float  # of the terminal, until then


def start_to_plan(clone: Path, caches: Path) -> Times:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    ours = ("WALKCORE_", "NUMBA_", "PYTHONPATH")
    variables = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    variables |= {"PIP_CACHE_DIR": str(caches), "STREAMLIT_SERVER_HEADLESS": "true"}
    printed_at = [time.perf_counter()]
    process = subprocess.Popen(
        [SYSTEM_PYTHON, "run.py", "--port", str(port)],
        cwd=clone,
        env=variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )

    def echo() -> None:
        while printed := os.read(process.stdout.fileno(), 2**16):
            printed_at.append(time.perf_counter())
            os.write(sys.stderr.fileno(), printed)

    threading.Thread(target=echo, daemon=True).start()
    try:
        wait_for_port(port, process)
        with visit(Server(f"http://localhost:{port}", process)) as visitor:
            moments = [*printed_at, time.perf_counter()]
            maps = visitor.all("bidi_component") + visitor.all("deck_gl_json_chart")
            if visitor.faults or not maps:
                sys.exit(f"The page shows no plan: {visitor.faults}")
    finally:
        end_family(process.pid)
        process.wait()
    return Times(moments[-1] - moments[0], max(b - a for a, b in pairwise(moments)))


def wait_for_port(port: int, process: subprocess.Popen[bytes]) -> None:
    while process.poll() is None:
        with suppress(OSError), socket.create_connection(("localhost", port)):
            return
        time.sleep(0.1)
    sys.exit("run.py ended before the dashboard opened.")


def first_run(commit: str) -> Times:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        clone = Path(folder) / "clone"
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=clone, check=True)
        return start_to_plan(clone, Path(folder) / "caches")


def main(other: str, rounds: str = "1") -> None:
    commits = subprocess.check_output(["git", "rev-parse", "HEAD", other], cwd=ROOT, text=True)
    runs = [[first_run(commit) for commit in commits.split()] for _ in range(int(rounds))]
    print("\n| Commit | To the first plan | Longest silence |\n|---|---|---|")
    for name, times in zip(("HEAD", other), zip(*runs, strict=True), strict=True):
        seconds, silence = map(median, zip(*times, strict=True))
        print(f"| {name} | {seconds:.0f} s | {silence:.0f} s |")
    ratio = median(ours.first_plan / theirs.first_plan for ours, theirs in runs)
    print(f"\nHEAD takes {ratio:.2f} of the time.")


if __name__ == "__main__":
    main(*sys.argv[1:])
