"""Ten visitors move sliders on a real server while `precompute` writes to its cache."""

import random
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import psutil

import walkcore
from benchmarks.common import ROOT, data, scratch_cache, timed
from tests.visitor import WALKCORE, Server, running_app, visit

MOVES_ALONE = 25
PAUSE_S = (1, 5)  # between a page and the next move


def browse(server: Server, area: str, goes_on: Callable[[int], bool]) -> list[float]:
    chance, seconds = random.Random(area), []
    with visit(server, query=f"area={area}") as visitor:
        while goes_on(len(seconds)):
            time.sleep(chance.uniform(*PAUSE_S))
            moves = [("k", chance.randint(1, 9)), ("weight:grocery", chance.randint(1, 20) / 2)]
            seconds.append(timed(visitor.slide, *chance.choice(moves))[1])
            assert not visitor.faults, visitor.faults
    return seconds


def crowd(server: Server, areas: list[str], goes_on: Callable[[int], bool]) -> float:
    """Prints the figures, and gives the median response."""
    memory = []
    with ThreadPoolExecutor(len(areas)) as pool:
        visits = [pool.submit(browse, server, area, goes_on) for area in areas]
        while wait(visits, timeout=1).not_done:
            memory.append(psutil.Process(server.process.pid).memory_info().rss / 1e9)
    seconds = np.concatenate([done.result() for done in visits])
    thirds = ", ".join(f"{part.max():.2f}" for part in np.array_split(memory, 3))
    print(
        f"  {len(seconds)} moves, no errors: median {np.median(seconds):.2f} s, 95th percentile "
        f"{np.percentile(seconds, 95):.2f} s, most {seconds.max():.2f} s; GB by thirds {thirds}"
    )
    return float(np.median(seconds))


def main() -> None:
    for options in ([], ["--public"]):
        with scratch_cache():
            areas = [area.area for area in walkcore.build_region("toronto", data("toronto"))]
            with running_app(ROOT, *options) as server:
                print(f"{' '.join(['app', *options])}, one visitor:")
                alone = crowd(server, areas[1:2], lambda moves: moves < MOVES_ALONE)
                print("and ten, during a precompute:")
                command = [*WALKCORE, "precompute", "toronto", "--method", "milp"]
                with subprocess.Popen(command, stderr=subprocess.DEVNULL) as writer:
                    together = crowd(server, areas[:30:3], lambda _: writer.poll() is None)
                assert writer.returncode == 0
                print(f"  {together / alone:.1f} times the lone visitor's median")


if __name__ == "__main__":
    main()
