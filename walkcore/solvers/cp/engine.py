"""What the index model asks of a constraint solver."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from walkcore.model.arrays import Floats

Expression = Any  # the engine's own


class Walk(NamedTuple):
    """A distance that depends on the plan, and the least and most that it can be, in metres."""

    expression: Expression
    low: float
    high: float


class Engine(Protocol):
    def location(self, name: str, sites: Sequence[int], start: int | None) -> Expression:
        """A variable that takes one of `sites`, and its value in the starting plan."""

    def count(self, locations: Sequence[Expression], site: int) -> Expression: ...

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
