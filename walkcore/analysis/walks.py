"""Walking times as people would find them: true ones, never capped."""

from dataclasses import dataclass

import numpy as np

from walkcore.model.arrays import Floats
from walkcore.model.score import SHORT_WALK_MINUTES


@dataclass(frozen=True, eq=False)
class Walks:
    """Every home's walk to one amenity. Those with none in reach stay out of the statistics."""

    minutes: Floats  # infinite where none is in reach
    weight: Floats

    @property
    def within_short_walk(self) -> float:
        return self.within(SHORT_WALK_MINUTES)

    @property
    def out_of_reach(self) -> float:
        return float(self.weight[np.isinf(self.minutes)].sum())

    @property
    def mean(self) -> float | None:
        minutes, weight = self._reached()
        return float(np.average(minutes, weights=weight)) if len(minutes) else None

    @property
    def upper_quartile(self) -> float | None:
        """The shortest walk that serves three quarters of those in reach."""
        minutes, weight = self._reached()
        if not len(minutes):
            return None
        return float(np.quantile(minutes, 0.75, weights=weight, method="inverted_cdf"))

    @property
    def longest(self) -> float | None:
        minutes, _ = self._reached()
        return float(minutes.max()) if len(minutes) else None

    def within(self, minutes: float) -> float:
        return float(self.weight[self.minutes <= minutes].sum())

    def share(self, amount: float) -> float:
        return amount / float(self.weight.sum())

    def histogram(self, edges: Floats) -> Floats:
        """The share of all homes in each bin. A bin includes its upper edge, as "within" does."""
        minutes, weight = self._reached()
        bins = np.clip(np.searchsorted(edges, minutes) - 1, 0, len(edges) - 2)
        return np.asarray(np.bincount(bins, weight, len(edges) - 1) / self.weight.sum())

    def _reached(self) -> tuple[Floats, Floats]:
        reached = np.isfinite(self.minutes)
        return self.minutes[reached], self.weight[reached]
