"""How far two plans are from each other on the ground."""

from collections.abc import Sequence

import numpy as np

from walkcore.model.arrays import Floats
from walkcore.model.corners import metres_from
from walkcore.model.instance import Instance
from walkcore.model.problem import Problem
from walkcore.model.result import Placement
from walkcore.solvers.different import Rival

APART_M = (400.0, 250.0)  # in a straight line; the shorter is for an area with no room for more
NEXT_DOOR_M = 150.0  # from one of any category, so that two that swap sites have not moved


def metres_to_counterparts(plan: Sequence[Placement], other: Sequence[Placement]) -> Floats:
    """From each placement to the other plan's nearest of its category; infinite if it has none."""
    lon, lat = np.array([(p.lon, p.lat) for p in plan]).reshape(-1, 2).T
    names, metres = np.array([p.category for p in plan], dtype=object), np.full(len(plan), np.inf)
    for there in other:
        apart = metres_from(there.lon, there.lat, lon, lat)
        metres = np.where(names == there.category, np.minimum(metres, apart), metres)
    return metres


def rival_in(
    instance: Instance, problem: Problem, plan: Sequence[Placement], metres: float
) -> Rival:
    lon, lat = instance.sites.lon[problem.site_rows], instance.sites.lat[problem.site_rows]
    surroundings = np.zeros((len(plan), *problem.allowed.shape), dtype=bool)
    for around, there in zip(surroundings, plan, strict=True):
        apart = metres_from(there.lon, there.lat, lon, lat)
        around[:] = apart < NEXT_DOOR_M
        around[[name == there.category for name in problem.categories]] = apart < metres
    return Rival(surroundings)
