"""What the index model asks of a constraint solver."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from walkcore.model.arrays import Floats
from walkcore.model.problem import Plan
from walkcore.model.score import CURVE_METRES, CURVE_POINTS

Expression = Any  # the engine's own
PlanReader = Callable[[Callable[[Expression], int]], Plan]  # given each variable's value


def _line(piece: int) -> tuple[Fraction, Fraction]:
    start, end = map(Fraction, CURVE_METRES[piece : piece + 2])
    high, low = map(Fraction, CURVE_POINTS[piece : piece + 2])
    slope = (low - high) / (end - start)
    return high - slope * start, slope


# The intercept and slope of the curve's three pieces. It is max(min(near, middle), far, 0).
LINES = [_line(piece) for piece in range(len(CURVE_METRES) - 1)]


class Walk(NamedTuple):
    """A distance that depends on the plan, and the least and most that it can be, in metres."""

    expression: Expression
    low: float
    high: float


class Engine(Protocol):
    def location(self, name: str, sites: Sequence[int], start: int | None) -> Expression:
        """A variable that takes one of `sites`, and its value in the starting plan."""

    def count(self, locations: Sequence[Expression], site: int) -> Expression: ...

    def price(self, costs: Sequence[int], location: Expression) -> Expression:
        """The location's entry, as an exact whole number."""

    def require(self, constraint: Expression) -> None: ...

    def constant(self, metres: float) -> Expression: ...

    def element(self, metres: Floats, location: Expression) -> Expression: ...

    def minimum(self, first: Expression, second: Expression) -> Expression: ...

    def maximum(self, first: Expression, second: Expression) -> Expression: ...

    def replace(self, walk: Expression, longest: float, metres: float) -> Expression:
        """`metres` if the walk is `longest`, which tops all its other values by 1 m or more."""

    def score(self, weights: Sequence[float], walks: Sequence[Walk]) -> Expression:
        """The score of the weighted distance."""

    def maximise(self, weights: Floats, scores: Sequence[Expression]) -> None: ...
