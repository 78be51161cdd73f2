"""A visitor's slider and curve on a public server: alone, beside a heavy visitor, and after one.

Give it a cache that holds toronto, to save building one: `python -m benchmarks.fairness CACHE`.
"""

import time
from collections.abc import Iterator
from itertools import count
from statistics import median

import psutil

import walkcore
from benchmarks.common import ROOT, data, given_or_new_cache, timed
from tests.visitor import Server, running_app, visit
from walkcore.model.categories import CATALOGUE
from walkcore.model.saved import SavedScenario, to_link
from walkcore.model.scenario import Scenario

MOVES = 3
HEAVY = {
    "nine categories, k = 15": Scenario("toronto/all", categories=tuple(CATALOGUE)[:9], k=15),
    "k = 1000 on lots and corners": Scenario("toronto/all", k=1000, sites="both"),
}


def slider_and_curve(server: Server, area: str, weights: Iterator[float]) -> tuple[float, float]:
    """Median seconds from a move to the page, and to the curve. Each move is a new scenario."""
    pages, curves = [], []
    with visit(server, query=f"area={area}") as visitor:
        for _ in range(MOVES):
            pages.append(timed(visitor.slide, "weight:grocery", next(weights))[1])
            curves.append(pages[-1] + timed(visitor.wait_for_curve)[1])
            assert not visitor.faults, visitor.faults
    return median(pages), median(curves)


def cores_in_use(server: Server) -> float:
    return psutil.Process(server.process.pid).cpu_percent(interval=1) / 100


def compare(server: Server, area: str) -> None:
    def measure() -> tuple[float, float]:
        return slider_and_curve(server, area, (n / 2 for n in count(8)))

    def report(when: str) -> None:
        busy, (page, curve) = cores_in_use(server), measure()
        print(
            f"  {when}: slider {page:.2f} s, {page / alone[0]:.1f} times; curve {curve:.2f} s, "
            f"{curve / alone[1]:.1f} times; the other's work took {busy:.1f} cores"
        )

    with visit(server, query=f"area={area}") as first:  # which loads the modules
        first.wait_for_curve()
    alone = measure()
    print(f"{area} alone: slider {alone[0]:.2f} s, curve {alone[1]:.2f} s")
    for name, scenario in HEAVY.items():
        print(f"toronto/all, {name}:")
        with visit(server, query=f"s={to_link(SavedScenario(scenario))}", wait=False) as heavy:
            report("as their page opens")
            heavy.read_page()
            assert not heavy.faults, heavy.faults
            report("as their proof and curve run")
        time.sleep(1)
        report("after they left")


def main() -> None:
    with given_or_new_cache(lambda: walkcore.build_region("toronto", data("toronto"))):
        areas = sorted(walkcore.list_areas("toronto"), key=lambda area: area.homes)
        with running_app(ROOT, "--public") as server:
            compare(server, areas[len(areas) // 2].area)


if __name__ == "__main__":
    main()
