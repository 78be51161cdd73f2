"""Publishing three options for Woburn, Toronto's largest area. The aim: 5 MB and 20 s at most.

To save the build, give it a fresh copy of a cache that holds toronto, which it writes to.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psutil

import walkcore
from benchmarks.common import data, scratch_cache, timed

WOBURN = "toronto/137"
OPTIONS = [
    walkcore.Scenario(WOBURN, k=1),
    walkcore.Scenario(WOBURN, k=3),
    walkcore.Scenario(WOBURN, total=6, objective="coverage"),
]


def command(*arguments: object) -> tuple[float, float]:
    """The seconds on the clock and of processor, from the start of Python to its end."""

    def used() -> float:
        times = psutil.Process().cpu_times()
        return times.children_user + times.children_system

    before, program = used(), [sys.executable, "-m", "walkcore", *map(str, arguments)]
    _, seconds = timed(subprocess.run, program, check=True, stdout=subprocess.DEVNULL)
    return seconds, used() - before


def main() -> None:
    with ExitStack() as stack:
        if sys.argv[1:]:
            os.environ["WALKCORE_DB"] = str(Path(sys.argv[1]).resolve())
        else:
            stack.enter_context(scratch_cache())
            walkcore.build_region("toronto", data("toronto"))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        files = [folder / f"{number}.json" for number in range(len(OPTIONS))]
        for scenario, file in zip(OPTIONS, files, strict=True):
            walkcore.write_scenario(file, scenario)
        command("options", *files, "--no-cache")  # so that the kernels are compiled
        baseline, _ = command("options", *files, "--no-cache")
        seconds, processor = command("publish", *files, "--no-cache", "-o", folder / "site")
        size = sum(file.stat().st_size for file in (folder / "site").rglob("*") if file.is_file())
        print(
            f"Woburn, three options solved afresh: {size / 1e6:.1f} MB in {seconds:.1f} s "
            f"({processor:.1f} s of processor), {seconds / baseline:.1f} times as long as only "
            "solving and measuring them"
        )


if __name__ == "__main__":
    main()
