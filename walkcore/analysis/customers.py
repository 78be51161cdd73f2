"""Whom each new amenity serves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from walkcore.analysis.scoring import site_rows
from walkcore.model.instance import Instance
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M


def with_customers(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> tuple[Placement, ...]:
    """Each placement, with the people for whom it is the nearest once the whole plan is built.

    A tie goes to today's amenity, and then to the placement that is listed first.
    """
    used, column = np.unique(site_rows(instance, placements), return_inverse=True)
    walks = instance.to_sites.subset(np.isin(np.arange(len(instance.sites)), used))
    names = np.array([placement.category for placement in placements], dtype=object)
    count, radius = len(placements), np.float32(scenario.radius_m)
    served, newly, saved = np.zeros((3, count))
    for name in dict.fromkeys(names):
        first_on_site = np.full(len(used), count)
        np.minimum.at(first_on_site, column[names == name], np.flatnonzero(names == name))
        today = instance.existing_walks(name, 1)[:, 0]
        metres = walks.nearest(first_on_site < count, 1)[:, 0]
        shortest = walks.metres == metres[walks.home]
        nearest = np.full(walks.homes, count)
        np.minimum.at(nearest, walks.home[shortest], first_on_site[walks.place[shortest]])

        won = metres < today
        by, people, was, now = nearest[won], instance.homes.people[won], today[won], metres[won]
        served += np.bincount(by, people, count)
        newly += np.bincount(by, people * ((now <= radius) & (was > radius)), count)
        # Today's walk is not known beyond the longest stored, so that saving is a lower limit.
        shorter_m = np.maximum(np.where(np.isinf(was), REACH_M, was) - now, 0)
        saved += np.bincount(by, people * shorter_m, count)
    minutes = saved / np.where(served > 0, served, 1) / (60 * scenario.speed)
    figures = np.column_stack([served, newly, minutes]).round(2).tolist()
    return tuple(
        replace(placement, people_served=all_, people_newly_within=new, minutes_saved=mean)
        for placement, (all_, new, mean) in zip(placements, figures, strict=True)
    )
