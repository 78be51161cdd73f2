"""Whether two plans differ on the ground, and which sites to rule out so that they would."""

import math
from collections.abc import Sequence

import numpy as np

from walkcore.analysis.scoring import for_scoring
from walkcore.model.arrays import Bools, Floats
from walkcore.model.corners import metres_from
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.solvers.objectives import STEPS

APART_M = (400.0, 250.0)  # in a straight line; the shorter is for an area with no room for more


def metres_to_counterparts(plan: Sequence[Placement], other: Sequence[Placement]) -> Floats:
    """From each placement to the other plan's nearest of its category; infinite if it has none."""
    return np.array([_metres_to(placement, other).min(initial=np.inf) for placement in plan])


def too_alike(plan: Sequence[Placement], other: Sequence[Placement], metres: float) -> int:
    """How many more of the amenities that are not pinned must move, for half to be elsewhere."""
    free = [placement for placement in plan if not placement.pinned]
    elsewhere = int((metres_to_counterparts(free, other) >= metres).sum())
    return max(math.ceil(len(free) / 2) - elsewhere, 0)


def sites_to_leave(
    instance: Instance,
    scenario: Scenario,
    plan: Sequence[Placement],
    other: Sequence[Placement],
    metres: float,
) -> list[str]:
    """The sites around those of the other plan's that this plan can leave at the least loss.

    They are enough for half of what must move, since one move often brings others with it.
    """
    sites, pinned = instance.sites, {site for _, site in scenario.pins}
    can_go = np.array(allowed_sites(instance, scenario).any(axis=0))
    can_go[[sites.row(site) for site in pinned]] = False
    rows = np.array([sites.row(placement.site) for placement in plan])
    is_alike = (metres_to_counterparts(plan, other) < metres) & can_go[rows]
    gains = _gains_if_moved(instance, scenario, plan)
    choices: list[tuple[float, Bools]] = []
    for position in np.flatnonzero(is_alike):
        centre = other[int(_metres_to(plan[position], other).argmin())]
        around = can_go & (metres_from(centre.lon, centre.lat, sites.lon, sites.lat) < metres)
        around[rows[position]] = True
        moving = np.flatnonzero(around[rows])
        lost = sum(gains[n][rows[n]] - gains[n][~around].max(initial=0) for n in moving)
        choices.append((lost / is_alike[moving].sum(), around))
    left, wanted = np.zeros(len(sites), dtype=bool), too_alike(plan, other, metres) / 2
    for _, around in sorted(choices, key=lambda choice: choice[0]):
        if (left[rows] & is_alike).sum() < wanted:
            left |= around
    return list(sites.id[left])


def _gains_if_moved(instance: Instance, scenario: Scenario, plan: Sequence[Placement]) -> Floats:
    """(placements, sites) what each would add to the rest of the plan, on each site on offer."""
    problem, placed = for_scoring(instance, scenario, plan, with_offered=True)
    gains = np.zeros((len(plan), len(instance.sites)))
    for n, (a, _) in enumerate(placed):
        gain = STEPS[scenario.objective].site_gains(problem, placed[:n] + placed[n + 1 :], a)
        gains[n, problem.site_rows] = np.where(problem.allowed[a], gain, 0)
    return gains


def _metres_to(placement: Placement, other: Sequence[Placement]) -> Floats:
    lon, lat = np.array([(each.lon, each.lat) for each in other]).reshape(-1, 2).T
    alike = np.array([each.category == placement.category for each in other], dtype=bool)
    return np.where(alike, metres_from(placement.lon, placement.lat, lon, lat), np.inf)
