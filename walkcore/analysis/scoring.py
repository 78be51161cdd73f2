"""Scoring any placements under any scenario, whichever one they were made for."""

from collections.abc import Sequence

import numpy as np

from walkcore.errors import ScenarioError
from walkcore.model.arrays import Ints
from walkcore.model.instance import Instance
from walkcore.model.problem import Plan, Problem, make_problem
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario


def site_rows(instance: Instance, placements: Sequence[Placement]) -> Ints:
    """Each placement's row in the instance's sites."""
    row_of = {site: row for row, site in enumerate(instance.sites.id)}
    for placement in placements:
        if placement.site not in row_of:
            raise ScenarioError(
                f"{instance.name} has no site {placement.site!r} under {instance.rules} rules."
            )
    return np.array([row_of[placement.site] for placement in placements], dtype=np.int64)


def as_plan(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> tuple[Problem, Plan]:
    """A problem on just these sites, and the placements of the categories that count in it."""
    rows = site_rows(instance, placements)
    allowed = np.zeros((len(scenario.categories), len(instance.sites)), dtype=bool)
    allowed[:, rows] = True
    problem = make_problem(instance, scenario, allowed)
    sites = np.searchsorted(problem.site_rows, rows).tolist()
    return problem, tuple(
        (problem.categories.index(placement.category), site)
        for placement, site in zip(placements, sites, strict=True)
        if placement.category in problem.categories
    )
