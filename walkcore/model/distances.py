"""Sparse walking distances from homes to places."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from walkcore.kernels import kernel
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
        walks = np.full((self.homes, depth), np.inf)
        if count.any():
            _fill_ranks(self.starts, self.place, self.metres, count.astype(np.int64), walks)
        return walks

    def subset(self, places: Bools, shorter_than: Floats | None = None) -> Self:
        """Only the walks to `places`, which are renumbered, and under each home's limit."""
        starts = np.zeros_like(self.starts)
        place, metres = np.empty_like(self.place), np.empty_like(self.metres)
        if places.any():
            number = np.where(places, np.cumsum(places) - 1, -1).astype(np.int32)
            limit = np.full(self.homes, np.inf if shorter_than is None else shorter_than, float)
            _keep(self.starts, self.place, self.metres, number, limit, starts, place, metres)
        for column in (place, metres):
            column.resize(starts[-1], refcheck=False)
        return type(self)(starts, place, metres)


def merge_walks(existing: Floats, added: Floats) -> Floats:
    """The shortest of two tables of walks, as deep as the first."""
    return np.sort(np.hstack([existing, added]), axis=1)[:, : existing.shape[1]]


@kernel
def _fill_ranks(
    starts: Ints, place: NDArray[np.int32], metres: NDArray[np.float32], count: Ints, walks: Floats
) -> None:
    homes, depth = walks.shape
    for home in range(homes):
        rank, pair = 0, starts[home]
        while rank < depth and pair < starts[home + 1]:
            for _ in range(min(count[place[pair]], depth - rank)):
                walks[home, rank] = metres[pair]
                rank += 1
            pair += 1


@kernel
def _keep(
    starts: Ints,
    place: NDArray[np.int32],
    metres: NDArray[np.float32],
    number: NDArray[np.int32],
    limit: Floats,
    kept_starts: Ints,
    kept_place: NDArray[np.int32],
    kept_metres: NDArray[np.float32],
) -> None:
    """The pairs under their home's limit, whose place has a number."""
    kept = 0
    for home in range(len(limit)):
        for pair in range(starts[home], starts[home + 1]):
            if not metres[pair] < limit[home]:
                break
            kept_place[kept], kept_metres[kept] = number[place[pair]], metres[pair]
            kept += number[place[pair]] >= 0
        kept_starts[home + 1] = kept
