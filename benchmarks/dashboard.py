"""Building Toronto, and what a slider or a click costs the server on its largest area."""

import statistics
import time
from collections.abc import Callable

from benchmarks.common import ROOT, data, scratch_cache, timed
from benchmarks.costs import build, cost_of
from tests.visitor import Visitor, running_app, visit

WOBURN = "area=toronto/137&k=9&sites=lots"


def measure(visitor: Visitor) -> None:
    """Every move asks for a plan that is not cached. The time is the whole page's."""
    seconds: dict[str, list[float]] = {}

    def act(name: str, action: Callable[..., None], *arguments: object) -> None:
        time.sleep(0.5)  # the curves and the bound start meanwhile, as they would for a visitor
        seconds.setdefault(name, []).append(timed(action, *arguments)[1])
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
    while len(visitor.all("plotly_chart")) < 5:
        time.sleep(1)
        visitor.rerun()
    for _ in range(5):
        act("redraw, nothing to solve", visitor.rerun)
    redraw = statistics.median(seconds["redraw, nothing to solve"])
    for name, times in seconds.items():
        median = statistics.median(times)
        redraws = median / redraw
        print(f"{name}: median {median:.2f} s ({redraws:.1f} redraws), most {max(times):.2f} s")


if __name__ == "__main__":
    with scratch_cache():
        print(f"build under both rules: {cost_of(build, 'toronto', data('toronto'))}")
        with running_app(ROOT) as server, visit(server, query=WOBURN) as opened:
            measure(opened)
