"""New homes: their own walks, and the figures of those who live in the area today."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from walkcore.analysis.outcome import situation
from walkcore.analysis.placements import pairs_of
from walkcore.analysis.scoring import for_scoring
from walkcore.model.edits import as_built, edited
from walkcore.model.evaluate import coverage, score
from walkcore.model.instance import Instance
from walkcore.model.result import Placement, Result
from walkcore.model.scenario import CategoryAt, Scenario
from walkcore.network.graph import is_inside


@dataclass(frozen=True)
class DevelopmentWalks:
    score: float
    minutes: Mapping[str, float]  # to the nearest of each category; infinite if out of reach


@dataclass(frozen=True)
class Development:
    row: int  # in the instance's homes
    people: float
    in_area: bool
    today: DevelopmentWalks
    planned: DevelopmentWalks


@dataclass(frozen=True)
class ResidentsFigures:
    """With the weights that today's homes have when there are no new ones, so they compare."""

    baseline: float
    score: float
    coverage_baseline: float
    coverage: float


@dataclass(frozen=True)
class PlanShift:
    """How the plan with the new homes differs from one without them."""

    without: Result
    gained: tuple[CategoryAt, ...]
    lost: tuple[CategoryAt, ...]


def developments(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> list[Development]:
    """In the order of the scenario's `added_homes`."""
    homes, found = instance.homes, []
    situations = [situation(instance, scenario, plan) for plan in ((), placements)]
    for row in range(len(as_built(instance).homes), len(homes)):
        today, planned = (
            DevelopmentWalks(
                float(one.scores[row]),
                {name: float(walks.minutes[row]) for name, walks in one.nearest.items()},
            )
            for one in situations
        )
        in_area = is_inside(instance.boundary, homes.lon[row], homes.lat[row])
        found.append(Development(row, float(homes.people[row]), in_area, today, planned))
    return found


def without_developments(scenario: Scenario) -> Scenario:
    return replace(scenario, added_homes=())


def plan_shift(without: Result, result: Result) -> PlanShift:
    before, after = (Counter(pairs_of(one.placements)) for one in (without, result))
    return PlanShift(
        without, tuple((after - before).elements()), tuple((before - after).elements())
    )


def residents_figures(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> ResidentsFigures:
    scenario = without_developments(scenario)
    problem, plan = for_scoring(edited(instance, scenario), scenario, placements)
    return ResidentsFigures(
        score(problem, ()), score(problem, plan), coverage(problem, ()), coverage(problem, plan)
    )
