"""Tests of one site against today's amenities: whom it would serve, and how near a rival is."""

from collections.abc import Callable
from functools import wraps
from weakref import WeakKeyDictionary

import numpy as np

from walkcore.model.arrays import Bools, Floats
from walkcore.model.doors import doors_of
from walkcore.model.instance import Instance
from walkcore.network.routing import walking_distances
from walkcore.network.tables import take

# Given a category and the rule's number, the sites that fail.
SiteTest = Callable[[Instance, str, float], Bools]


def _kept_with_instance(test: SiteTest) -> SiteTest:
    """One request asks several times which sites are on offer."""
    known: WeakKeyDictionary[Instance, dict[tuple[str, float], Bools]] = WeakKeyDictionary()

    @wraps(test)
    def remembering(instance: Instance, name: str, number: float) -> Bools:
        answers = known.setdefault(instance, {})
        if (name, number) not in answers:
            answers[name, number] = test(instance, name, number)
        return answers[name, number]

    return remembering


def catchments(instance: Instance, name: str) -> Floats:
    """The people for whom one new amenity on each site would be the nearest of its category."""
    everywhere = np.ones(len(instance.sites), dtype=bool)
    nearer = instance.to_sites.subset(everywhere, instance.existing_walks(name, 1)[:, 0])
    people = np.bincount(nearer.place, instance.homes.people[nearer.home], len(everywhere))
    return np.round(people.astype(float), 2)


@_kept_with_instance
def serves_too_few(instance: Instance, name: str, people: float) -> Bools:
    return catchments(instance, name) < people


@_kept_with_instance
def is_too_near(instance: Instance, name: str, metres: float) -> Bools:
    """Whether each site is under that walk from an amenity of this category."""
    doors = doors_of(instance.amenities, instance.entrances)
    rivals = take(doors.joins, instance.amenities.category[doors.place] == name)
    walks = walking_distances(instance.streets, instance.sites.joins, rivals, metres)
    return walks.nearest(np.ones(len(rivals.edge), dtype=bool), 1)[:, 0] < metres
