"""The command `precompute` from an empty cache, on all cores: the paper's areas, then Toronto."""

import subprocess
import sys

import walkcore
from benchmarks.common import data, scratch_cache, timed
from walkcore.settings import cores
from walkcore.solvers import warm_up

RUNS = (("toronto-nia", "paper", "milp"), ("toronto", "planner", "search"))


def main() -> None:
    warm_up(exact=True)  # compiled once, at set-up
    with scratch_cache():
        walkcore.list_areas()
        for region, rules, method in RUNS:
            walkcore.build_region(region, data(region))
            words = ["precompute", region, "--rules", rules, "--method", method]
            command = [sys.executable, "-m", "walkcore", *words]
            ran, seconds = timed(subprocess.run, command, stdout=subprocess.PIPE, check=True)
            print(f"{' '.join(words)}: {seconds:.0f} s on {cores()} cores. {ran.stdout.decode()}")


if __name__ == "__main__":
    main()
