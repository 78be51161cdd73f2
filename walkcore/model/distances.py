"""Sparse walking distances from homes to places."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from walkcore.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Distances:
    """Home i's walks are the pairs `starts[i]:starts[i + 1]`, nearest first.

    A place that is missing from a home's walks is out of its reach.
    """

    starts: Ints
    place: NDArray[np.int32]
    metres: NDArray[np.float32]

    @classmethod
    def from_pairs(
        cls, homes: int, home: NDArray[Any], place: NDArray[Any], metres: NDArray[Any]
    ) -> Self:
        rounded = metres.astype(np.float32)
        # The bits of a non-negative float sort as its value does, so one integer key will do.
        key = (home.astype(np.int64) << 32) | rounded.view(np.uint32)
        order = np.argsort(key, kind="stable")
        starts = np.searchsorted(home[order], np.arange(homes + 1))
        return cls(starts, place[order].astype(np.int32), rounded[order])

    @classmethod
    def from_matrix(cls, metres: Floats) -> Self:
        """From a homes-by-places matrix, with infinity for out of reach."""
        home, place = np.nonzero(np.isfinite(metres))
        return cls.from_pairs(len(metres), home, place, metres[home, place])

    @property
    def homes(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def home(self) -> NDArray[np.int32]:
        """The home of each pair."""
        return np.repeat(np.arange(self.homes, dtype=np.int32), np.diff(self.starts))

    def nearest(self, count: Ints | Bools, depth: int) -> Floats:
        """Each home's `depth` shortest walks when place j holds `count[j]` amenities.

        Ranks that nothing fills are infinite.
        """
        pairs = np.flatnonzero((count > 0).take(self.place))
        pairs = np.repeat(pairs, np.minimum(count[self.place[pairs]], depth))
        bounds = np.searchsorted(pairs, self.starts)
        slots = bounds[:-1, None] + np.arange(depth)
        filled = slots < bounds[1:, None]
        walks = np.full((self.homes, depth), np.inf)
        walks[filled] = self.metres[pairs[slots[filled]]]
        return walks

    def subset(self, places: Bools, shorter_than: Floats | None = None) -> Self:
        """Only the walks to `places`, which are renumbered, and under each home's limit."""
        if not places.any():
            return type(self)(
                np.zeros_like(self.starts), self.place[:0].copy(), self.metres[:0].copy()
            )
        pairs = np.flatnonzero(places.take(self.place))
        if shorter_than is not None:
            of_each_home = np.diff(np.searchsorted(pairs, self.starts))
            pairs = pairs[self.metres.take(pairs) < np.repeat(shorter_than, of_each_home)]
        number = (np.cumsum(places) - 1).astype(np.int32)
        starts = np.searchsorted(pairs, self.starts)
        return type(self)(starts, number.take(self.place.take(pairs)), self.metres.take(pairs))


def merge_walks(existing: Floats, added: Floats) -> Floats:
    """The shortest of two tables of walks, as deep as the first."""
    return np.sort(np.hstack([existing, added]), axis=1)[:, : existing.shape[1]]
