"""What a plan does for each home."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from walkcore.analysis.scoring import as_plan, site_rows
from walkcore.analysis.walks import Walks
from walkcore.model.arrays import Floats
from walkcore.model.distances import merge_walks
from walkcore.model.edits import edited
from walkcore.model.evaluate import home_scores
from walkcore.model.instance import Instance
from walkcore.model.result import Placement, Result
from walkcore.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Situation:
    """The area with some placements, or today with none."""

    scores: Floats
    nearest: Mapping[str, Walks]
    second_nearest: Mapping[str, Walks]


@dataclass(frozen=True, eq=False)
class Outcome:
    instance: Instance
    scenario: Scenario
    result: Result
    today: Situation
    planned: Situation


def situation(instance: Instance, scenario: Scenario, placements: Sequence[Placement]) -> Situation:
    instance = edited(instance, scenario)
    rows = site_rows(instance, placements)
    nearest, second_nearest = {}, {}
    for name in scenario.categories:
        metres = instance.existing_walks(name, 2)
        if mine := [row for row, p in zip(rows, placements, strict=True) if p.category == name]:
            count = np.bincount(mine, minlength=len(instance.sites))
            metres = merge_walks(metres, instance.to_sites.nearest(count, 2))
        nearest[name], second_nearest[name] = (
            Walks(column / (60 * scenario.speed), instance.homes.weight) for column in metres.T
        )
    return Situation(home_scores(*as_plan(instance, scenario, placements)), nearest, second_nearest)


def before_changes(scenario: Scenario) -> Scenario:
    """With the amenities as the data has them."""
    return replace(scenario, closed=(), opened=())


def outcome_of(instance: Instance, scenario: Scenario, result: Result) -> Outcome:
    today, planned = (situation(instance, scenario, plan) for plan in ((), result.placements))
    return Outcome(edited(instance, scenario), scenario, result, today, planned)
