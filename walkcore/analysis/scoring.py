"""Scoring any placements under any scenario, whichever one they were made for."""

from collections.abc import Sequence

import numpy as np

from walkcore.errors import ScenarioError, quoted
from walkcore.model.arrays import Ints
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites
from walkcore.model.problem import Plan, Problem, make_problem
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario


def site_rows(instance: Instance, placements: Sequence[Placement]) -> Ints:
    """Each placement's row in the instance's sites."""
    rows = [instance.sites.row(placement.site) for placement in placements]
    for placement, row in zip(placements, rows, strict=True):
        if row is None:
            raise ScenarioError(
                f"{instance.name} has no site {quoted(placement.site)} "
                f"under {instance.rules} rules."
            )
    return np.array(rows, dtype=np.int64)


def for_scoring(
    instance: Instance,
    scenario: Scenario,
    placements: Sequence[Placement],
    *,
    with_offered: bool = False,
) -> tuple[Problem, Plan]:
    """A problem on just these sites, and the placements of the categories that count in it.

    `with_offered` keeps the scenario's other sites in it too.
    """
    rows = site_rows(instance, placements)
    allowed = np.zeros((len(scenario.categories), len(instance.sites)), dtype=bool)
    if with_offered:
        allowed = allowed_sites(instance, scenario)
    allowed[:, rows] = True
    problem = make_problem(instance, scenario, allowed)
    sites = np.searchsorted(problem.site_rows, rows).tolist()
    return problem, tuple(
        (problem.categories.index(placement.category), site)
        for placement, site in zip(placements, sites, strict=True)
        if placement.category in problem.categories
    )
