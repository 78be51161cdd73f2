"""Appendix C of the paper, with sorted insertion in place of its assignment variables."""

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from walkcore.arrays import Floats, Ints
from walkcore.model.problem import Plan, Problem
from walkcore.model.score import CURVE_METRES, CURVE_POINTS, REACH_M

Expression = Any  # the engine's own
PlanReader = Callable[[Callable[[Expression], int]], Plan]  # given each variable's value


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


class IndexModel:
    """`y[a][n]` is the site of category a's n-th new amenity, or the dummy if it is not placed."""

    def __init__(self, problem: Problem, engine: Engine, start: Plan | None = None) -> None:
        self.problem, self.engine = problem, engine
        self.dummy = len(problem.capacity)
        self.domains = [self._domains(a) for a in range(len(problem.categories))]
        self.y = [self._locations(a, start) for a in range(len(problem.categories))]

        self._keep_to_capacities()
        if problem.place_all:
            self._place_all()
        if problem.cost is not None:
            self._keep_to_shared_budget(problem.cost)
        self._break_symmetry()
        self.scores = [self._score(i) for i in range(len(problem.home_weight))]
        engine.maximise(problem.home_weight, self.scores)

    def plan(self, value_of: Callable[[Expression], int]) -> Plan:
        placed = ((a, value_of(y)) for a, locations in enumerate(self.y) for y in locations)
        return tuple((a, site) for a, site in placed if site != self.dummy)

    def _domains(self, a: int) -> list[list[int]]:
        """The dummy sorts last, so the amenities that every plan has never take it."""
        room, fewest = self.problem.most_on_site[a], self.problem.fewest[a]
        sites = np.flatnonzero(room).tolist()
        most = min(self.problem.budget[a], room.sum())
        return [sites if n < fewest else [*sites, self.dummy] for n in range(most)]

    def _locations(self, a: int, start: Plan | None) -> list[Expression]:
        placed = iter(sorted(site for category, site in start or () if category == a))
        return [
            self.engine.location(
                f"y_{a}_{n}", sites, None if start is None else next(placed, self.dummy)
            )
            for n, sites in enumerate(self.domains[a])
        ]

    def _count(self, site: int) -> Expression:
        return self.engine.count([*itertools.chain(*self.y)], site)

    def _keep_to_capacities(self) -> None:
        amenities, usable = sum(map(len, self.y)), self.problem.most_on_site.sum(axis=0) > 0
        for site, capacity in enumerate(self.problem.capacity.tolist()):
            if usable[site] and capacity < amenities:
                self.engine.require(self._count(site) <= capacity)

    def _keep_to_shared_budget(self, cost: Ints) -> None:
        spent = [
            self.engine.price([*cost[a].tolist(), 0], y)  # the dummy is free
            for a, locations in enumerate(self.y)
            for y in locations
        ]
        if spent:
            self.engine.require(sum(spent) <= self.problem.fund)

    def _place_all(self) -> None:
        if unplaced := sum(map(len, self.y)) - self.problem.must_place:
            self.engine.require(self._count(self.dummy) == unplaced)

    def _break_symmetry(self) -> None:
        for locations in self.y:
            for first, second in itertools.pairwise(locations):
                self.engine.require(first <= second)

    def _score(self, i: int) -> Expression:
        problem = self.problem
        pairs = slice(*problem.walks.starts[i : i + 2])
        metres, today = problem.walks.metres[pairs], problem.existing[:, i]
        # What is out of reach must sort after every real walk, even one beyond 2,400 m.
        longest = max(metres.max(initial=0), today[np.isfinite(today)].max(initial=0))
        nowhere = REACH_M if longest <= REACH_M else math.ceil(longest) + 1.0
        to_sites = np.full(self.dummy + 1, nowhere)
        to_sites[problem.walks.place[pairs]] = metres

        weights: list[float] = []
        walks: list[Walk] = []
        for a, depth in enumerate(problem.depth):
            if not depth:
                continue
            old, weight = np.minimum(today[a, :depth], nowhere), problem.rank_weight[a, :depth]
            if len(self.y[a]) <= 1:
                weights.append(float(weight.sum()))
                walks.append(self._mean_walk(a, old, to_sites, weight, nowhere))
            else:
                weights += weight.tolist()
                ranked = self._rank(a, old, to_sites)
                walks += [self._count_unfilled(walk, nowhere) for walk in ranked]
        return self.engine.score(weights, walks)

    def _mean_walk(
        self, a: int, today: Floats, to_sites: Floats, weight: Floats, nowhere: float
    ) -> Walk:
        """With one new amenity at most, a table holds the outcome of its insertion on each site."""
        ranked = np.minimum(today, np.maximum(np.r_[0, today[:-1]], to_sites[:, None]))
        means = np.where(ranked == nowhere, REACH_M, ranked) @ (weight / weight.sum())
        possible = means[self.domains[a][0] if self.y[a] else [self.dummy]]
        if possible.min() == possible.max():
            return self._constant(float(possible[0]))
        return Walk(self.engine.element(means, self.y[a][0]), possible.min(), possible.max())

    def _rank(self, a: int, today: Floats, to_sites: Floats) -> list[Walk]:
        """A home's walks, nearest first, once each new amenity is inserted among today's."""
        ranked = [self._constant(metres) for metres in today.tolist()]
        to_sites = np.minimum(
            to_sites, today[-1]
        )  # no longer walk counts; fewer values solve faster
        for y, sites in zip(self.y[a], self.domains[a], strict=True):
            possible = to_sites[sites]
            if possible.min() >= ranked[-1].high:
                continue
            new = Walk(self.engine.element(to_sites, y), possible.min(), possible.max())
            ranked = [
                self._shorter(walk, self._longer(ranked[p - 1], new) if p else new)
                for p, walk in enumerate(ranked)
            ]
        return ranked

    def _count_unfilled(self, walk: Walk, nowhere: float) -> Walk:
        """A rank that nothing fills counts 2,400 m."""
        if nowhere == REACH_M or walk.high < nowhere:
            return walk
        if walk.low == nowhere:
            return self._constant(REACH_M)
        counted = self.engine.replace(walk.expression, nowhere, REACH_M)
        return Walk(counted, min(walk.low, REACH_M), nowhere)

    def _constant(self, metres: float) -> Walk:
        return Walk(self.engine.constant(metres), metres, metres)

    def _shorter(self, first: Walk, second: Walk) -> Walk:
        if first.high <= second.low:
            return first
        if second.high <= first.low:
            return second
        shorter = self.engine.minimum(first.expression, second.expression)
        return Walk(shorter, min(first.low, second.low), min(first.high, second.high))

    def _longer(self, first: Walk, second: Walk) -> Walk:
        if first.low >= second.high:
            return first
        if second.low >= first.high:
            return second
        longer = self.engine.maximum(first.expression, second.expression)
        return Walk(longer, max(first.low, second.low), max(first.high, second.high))


def _line(piece: int) -> tuple[Fraction, Fraction]:
    start, end = map(Fraction, CURVE_METRES[piece : piece + 2])
    high, low = map(Fraction, CURVE_POINTS[piece : piece + 2])
    slope = (low - high) / (end - start)
    return high - slope * start, slope


# The intercept and slope of the curve's three pieces. It is max(min(near, middle), far, 0).
LINES = [_line(piece) for piece in range(len(CURVE_METRES) - 1)]
