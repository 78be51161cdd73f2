"""Homes as dots on a map. In a whole city, neighbours share one, so that the map stays quick."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.model.corners import METRES_PER_DEGREE
from walkcore.model.edits import as_built
from walkcore.model.instance import Homes, Instance
from walkcore.model.rules import RULES

MOST_DOTS = 20_000


@dataclass(frozen=True, eq=False)
class Dots:
    of_home: Ints  # each home's dot
    home: Ints  # the largest home of each dot, which a click picks
    weight: Floats  # each home's
    cell_m: float  # 0 where every home has a dot of its own

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.of_home, values).astype(float)

    def mean(self, values: Floats) -> Floats:
        if not self.cell_m:
            return values
        return self.total(values * self.weight) / self.total(self.weight)


def dots_of(instance: Instance) -> Dots:
    """New homes get dots of their own, after those that the map's ground has."""
    dots, homes = _dots(as_built(instance).homes), instance.homes
    if not len(new := np.arange(len(dots.of_home), len(homes))):
        return dots
    of_home = np.r_[dots.of_home, len(dots.home) + np.arange(len(new))]
    weight = np.r_[dots.weight, homes.people[new]]
    return Dots(of_home, np.r_[dots.home, new], weight, dots.cell_m)


def dot_radius_m(instance: Instance) -> Floats:
    dots = dots_of(instance)
    weight = dots.total(dots.weight)
    if dots.cell_m:
        fullness = np.minimum(weight / np.quantile(weight, 0.9), 1)
        return np.asarray(dots.cell_m * (0.25 + 0.35 * np.sqrt(fullness)))
    if RULES[instance.rules].counts_people:
        return np.minimum(8 + 2.9 * np.sqrt(weight), 110)
    return weight * 24


@lru_cache(maxsize=8)
def _dots(homes: Homes) -> Dots:
    of_home, cell_m = np.arange(len(homes)), 0.0
    east = homes.lon * np.cos(np.radians(homes.lat.mean())) * METRES_PER_DEGREE
    while of_home.max() >= MOST_DOTS:
        cell_m = cell_m * 1.25 or 100.0
        cell = east // cell_m + 1j * (homes.lat * METRES_PER_DEGREE // cell_m)
        of_home = np.unique(cell, return_inverse=True)[1]
    largest_first = np.argsort(-homes.weight, kind="stable")
    home = largest_first[np.unique(of_home[largest_first], return_index=True)[1]]
    return Dots(of_home, home, homes.weight, cell_m)
