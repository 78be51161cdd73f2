"""Building Toronto, and what a slider or a click costs the server on its largest area.

To save the build, give it a fresh copy of a cache that holds toronto, which it writes to.
"""

import statistics
import time
from collections.abc import Callable

import psutil

from benchmarks.common import ROOT, data, given_or_new_cache, timed
from benchmarks.costs import build, cost_of
from tests.visitor import Server, Visitor, running_app, visit

WOBURN = "area=toronto/137&k=9&sites=lots"


def measure(visitor: Visitor, server: Server) -> None:
    """Every move asks for a plan that is not cached. The figures are the whole page's.

    The processor's time includes the stopping of the last move's proof and curve.
    """
    costs: dict[str, list[tuple[float, float, int]]] = {}
    process = psutil.Process(server.process.pid)

    def act(name: str, action: Callable[..., None], *arguments: object) -> None:
        time.sleep(0.5)  # the curve and the proof start meanwhile, as they would for a visitor
        used, read = sum(process.cpu_times()[:2]), visitor.bytes_read
        seconds = timed(action, *arguments)[1]
        used, read = sum(process.cpu_times()[:2]) - used, visitor.bytes_read - read
        costs.setdefault(name, []).append((seconds, used, read))
        assert not visitor.faults, visitor.faults

    for step in range(12):
        act("move a slider", visitor.slide, "weight:grocery", 3.5 + step / 2)
    for step in range(8):
        act("click a home", visitor.click, "homes", 100 * step)
        act("click a chosen site", visitor.click, "pins", step)
        act("rule it out", visitor.press, "card:own")
    for step in range(8):
        visitor.click("pins", step)
        act("pin it", visitor.press, "card:put:pins")
    for step in range(8):
        act("click an amenity", visitor.click, "amenities", step)
        act("close it", visitor.press, "card:own")
    assert "Your changes (24)" in visitor.html
    visitor.wait_until(lambda: not visitor.is_waiting)
    for _ in range(5):
        act("redraw, nothing to solve", visitor.rerun)
    redraw = statistics.median(seconds for seconds, _, _ in costs["redraw, nothing to solve"])
    for name, rows in costs.items():
        median, used, read = map(statistics.median, zip(*rows, strict=True))
        print(
            f"{name}: median {median:.2f} s ({median / redraw:.1f} redraws), most "
            f"{max(rows)[0]:.2f} s; {used:.2f} s of processor; {read / 1000:.0f} kB sent"
        )


def build_toronto() -> None:
    print(f"build under both rules: {cost_of(build, 'toronto', data('toronto'))}")


def main() -> None:
    with (
        given_or_new_cache(build_toronto),
        running_app(ROOT) as server,
        visit(server, query=WOBURN) as visitor,
    ):
        measure(visitor, server)


if __name__ == "__main__":
    main()
