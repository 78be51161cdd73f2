"""Diminishing returns: the same scenario for each k."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from walkcore.analysis.outcome import Outcome, situation
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario

SHORTEST_CURVE = 9
LONGEST_CURVE = 30


@dataclass(frozen=True)
class CurvePoint:
    k: int
    score: float
    mean_minutes: Mapping[tuple[str, int], float | None]  # by category and rank, from 1


def growing_categories(scenario: Scenario) -> list[str]:
    """Those that k applies to on the curve: a category that the user holds at 0 stays there."""
    return [name for name in scenario.categories if scenario.budget(name)] or [*scenario.categories]


def curve_scenarios(scenario: Scenario) -> tuple[Scenario, ...]:
    """The scenario at k = 0, 1, ... up to 9, or to its own k if that is more."""
    growing = growing_categories(scenario)
    last = min(max(SHORTEST_CURVE, *map(scenario.budget, growing)), LONGEST_CURVE)
    return tuple(replace(scenario, k=dict.fromkeys(growing, k)) for k in range(last + 1))


def own_k(scenario: Scenario) -> int | None:
    """Where the scenario lies on its curve; None if its budgets differ."""
    budgets = set(map(scenario.budget, growing_categories(scenario)))
    return budgets.pop() if len(budgets) == 1 else None


def curve_point(instance: Instance, scenario: Scenario, result: Result) -> CurvePoint:
    planned = situation(instance, scenario, result.placements)
    means = {}
    for name in scenario.categories:
        means[name, 1] = planned.nearest[name].mean
        if len(replace(scenario, choice="multi").ranks(name)) > 1:
            means[name, 2] = planned.second_nearest[name].mean
    return CurvePoint(max(map(scenario.budget, scenario.categories)), result.score, means)


def through(points: Sequence[CurvePoint], outcome: Outcome) -> list[CurvePoint]:
    """The curve with an exact method's plan in place of the quick one for the same k."""
    if outcome.result.solver is None:
        return list(points)
    own = curve_point(outcome.instance, outcome.scenario, outcome.result)
    return [own if point.k == own_k(outcome.scenario) else point for point in points]
