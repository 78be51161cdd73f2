"""How much each home counts."""

import math

import numpy as np

from walkcore.errors import ScenarioError, did_you_mean, quoted
from walkcore.model.arrays import Floats
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario


def home_weights(instance: Instance, scenario: Scenario, today: Floats) -> Floats:
    """They add up to 1. `today` is each home's score."""
    weight = counted(instance, scenario.weigh_by)
    if not weight.sum() > 0:
        raise ScenarioError(
            f"Nobody in {instance.name} is counted under {scenario.weigh_by!r}. "
            "Weigh the homes in another way."
        )
    if scenario.favour != 1:
        weight = weight * scenario.favour ** _need(today, weight)
    return weight / math.fsum(weight)


def counted(instance: Instance, weigh_by: str) -> Floats:
    homes = instance.homes
    ways = {**homes.groups, "people": homes.people, "equally": np.ones(len(homes))}
    if weigh_by == "auto":
        return homes.weight
    if weigh_by not in ways:
        raise ScenarioError(
            f"The data of {instance.name} has no group {quoted(weigh_by)}."
            f"{did_you_mean(weigh_by, ways)} Homes here can be weighed by: {', '.join(ways)}."
        )
    return ways[weigh_by]


def _need(today: Floats, weight: Floats) -> Floats:
    """From 0 for the best-off to 1 for the worst-off, evenly by rank. Equal scores rank alike."""
    level = np.unique(today.round(6), return_inverse=True)[1]
    at_level = np.bincount(level, weight)
    rank = np.cumsum(at_level) - at_level / 2
    lowest, highest = rank[at_level > 0][[0, -1]]
    if highest == lowest:
        return np.zeros(len(today))
    return np.asarray(np.clip((highest - rank[level]) / (highest - lowest), 0, 1))
