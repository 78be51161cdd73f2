"""A chart as plain HTML. It needs no script, and fits whatever box and type size CSS gives it.

Lines are one stretched picture. Dots and words are placed over it, so they keep their shape.
"""

import math
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from markupsafe import Markup

from walkcore.viz.html.templating import macros

_PLOT = macros(__package__, "plot.html")


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[float] = ()
    layout: str = ",.12g"  # of a tick's number
    title: str = ""

    def percent(self, value: float) -> float:
        """How far along the axis it lies."""
        return round(100 * (float(value) - self.low) / (self.high - self.low), 2)

    @property
    def labels(self) -> list[tuple[float, str]]:
        return [(self.percent(tick), format(tick, self.layout)) for tick in self.ticks]


class Line(NamedTuple):
    points: Sequence[tuple[float, float]]
    colour: str
    width: float = 2
    fill: float = 0  # the opacity of the area beneath
    dashed: bool = False


class Dot(NamedTuple):
    x: float
    y: float
    colour: str
    shape: str = "circle"  # or "diamond", "square", "ring"
    label: str = ""
    tip: str = ""


class Band(NamedTuple):
    """A stretch of the x axis that explains itself under the pointer."""

    start: float
    end: float
    tip: str


class KeyEntry(NamedTuple):
    name: str
    colour: str
    shape: str = "square"


@dataclass(frozen=True)
class Plot:
    description: str  # for those who cannot see it
    x: Axis
    y: Axis
    lines: Sequence[Line]
    dots: Sequence[Dot] = ()
    bands: Sequence[Band] = ()
    key: Sequence[KeyEntry] = ()

    def in_percent(self, points: Sequence[tuple[float, float]]) -> str:
        return " ".join(f"{self.x.percent(x)},{self.y.percent(y)}" for x, y in points)


def plot_html(plot: Plot) -> Markup:
    picture = b64encode(str(_PLOT.lines(plot)).encode()).decode()
    return Markup(_PLOT.plot(plot, f"data:image/svg+xml;base64,{picture}"))


def key_html(entries: Sequence[KeyEntry]) -> Markup:
    return Markup(_PLOT.key(entries))


def round_ticks(low: float, high: float, most: int, *, least_step: float = 0) -> list[float]:
    """The multiples of 1, 2 or 5 times a power of ten that part the range in `most` or fewer."""
    rough = max((high - low) / most, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * times for times in (1, 2, 5, 10) if power * times >= rough)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
