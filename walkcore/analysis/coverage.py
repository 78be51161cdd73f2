"""Who is within the chosen walk of every category, who is left out, and what they lack."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from walkcore.analysis.placements import placement_at
from walkcore.analysis.scoring import for_scoring
from walkcore.model.arrays import Bools, Floats
from walkcore.model.evaluate import coverage, coverage_by_step, lacking
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites
from walkcore.model.result import Placement, Result
from walkcore.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Gaps:
    """What each home lacks within the scenario's minutes."""

    lacks: Mapping[str, Bools]  # by category
    weight: Floats  # the homes' own, whoever the scenario favours

    @property
    def left_out(self) -> Bools:
        return np.asarray(np.any([*self.lacks.values()], axis=0))

    def of_home(self, row: int) -> tuple[str, ...]:
        return tuple(name for name, lacks in self.lacks.items() if lacks[row])

    def by_category(self) -> dict[str, float]:
        """The weight that lacks each category. A home may be under several."""
        return {name: float(self.weight[lacks].sum()) for name, lacks in self.lacks.items()}


def beyond_any_site(instance: Instance, scenario: Scenario, result: Result) -> Bools:
    """The homes that lack a category for which no site on offer is near enough."""
    problem, plan = for_scoring(instance, scenario, result.placements, with_offered=True)
    offered = allowed_sites(instance, scenario)[:, problem.site_rows]
    everything = tuple((a, j) for a, j in np.argwhere(offered).tolist())
    return np.asarray(lacking(problem, (*plan, *everything)).any(axis=0))


def coverage_of(instance: Instance, scenario: Scenario, placements: Sequence[Placement]) -> float:
    return coverage(*for_scoring(instance, scenario, placements))


def with_coverage(instance: Instance, scenario: Scenario, result: Result) -> Result:
    """The cache does not keep these figures: a plan for the score serves any minutes and speed."""
    problem, plan = for_scoring(instance, scenario, result.placements)
    placements, by_hand = result.placements, None
    if scenario.is_shared:
        steps = zip(placements, coverage_by_step(problem, plan), strict=True)
        placements = tuple(replace(one, coverage_after=share) for one, share in steps)
    if scenario.own:
        own = [placement_at(instance, *pair) for pair in (*scenario.pins, *scenario.own)]
        by_hand = coverage_of(instance, scenario, own)
    return replace(
        result,
        coverage_baseline=coverage(problem, ()),
        coverage=coverage(problem, plan),
        own_coverage=by_hand,
        placements=placements,
    )
