"""The nearest point of a line, or the nearest that a straight walk is allowed to end at."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from walkcore.build.segments import Segments, Spots, least_of_each, lengths, ranges
from walkcore.model.arrays import Bools, Floats, Ints

# Whether the origins in these rows may walk straight to these points.
Allowed = Callable[[Ints, Floats], Bools]

MARK_SPACING_M = 12.0
DIRECTIONS = 32  # in which a place looks for a way round what is in its way
_MOST_AT_ONCE = 500_000  # pairs of an origin and a mark


class NearestLines:
    """Finds lines by marks set along every segment, which is much quicker than a tree of shapes."""

    def __init__(self, segments: Segments) -> None:
        self._segments = segments
        count = np.maximum(np.ceil(segments.length / MARK_SPACING_M), 1).astype(np.int64)
        segment, number = ranges(np.zeros_like(count), count)
        share = ((number + 0.5) / count[segment])[:, None]
        xy = segments.start[segment] + share * (segments.end - segments.start)[segment]
        self._marks = Spots(segment, xy)
        self._tree = KDTree(xy, balanced_tree=False, compact_nodes=False)

    def nearest(self, origins: Floats) -> Spots:
        """The nearest spot to each origin. Of several, it is on the first segment."""
        found = Spots(np.zeros(len(origins), dtype=np.int64), np.zeros_like(origins))
        unsure, count = np.arange(len(origins)), 4
        while len(unsure):
            count = min(count, self._tree.n)
            unsure = np.concatenate(
                [self._try_marks(origins, rows, count, found) for rows in _batches(unsure, count)]
            )
            count *= 4
        return found

    def nearest_allowed(
        self, origins: Floats, rows: Ints, allowed: Allowed, within_m: Floats
    ) -> tuple[Ints, Spots]:
        """Those of the rows that have an allowed spot within their distance, and the nearest."""
        found = [(rows[:0], self._marks.take(rows[:0]))]
        count, searched_m = 48, np.zeros(len(origins))
        while len(rows):
            count = min(count, self._tree.n)
            found += [
                self._look_round(origins, batch, count, allowed, within_m, searched_m)
                for batch in _batches(rows, count)
            ]
            rows = np.setdiff1d(rows, np.concatenate([done for done, _ in found]))
            rows = rows[searched_m[rows] < within_m[rows]]
            count *= 6
        segment, xy = (np.concatenate(part) for part in zip(*(s for _, s in found), strict=True))
        return np.concatenate([done for done, _ in found]), Spots(segment, xy)

    def _try_marks(self, origins: Floats, rows: Ints, count: int, found: Spots) -> Ints:
        """Put the best by `count` marks in `found`. Returns the rows that more might better."""
        to_mark, mark = self._tree.query(origins[rows], np.arange(count) + 1)
        segment, xy = np.sort(self._marks.segment[mark], axis=1), origins[rows].repeat(count, 0)
        spots = self._segments.nearest_on(segment.ravel(), xy)
        gap = lengths(spots.xy - xy).reshape(-1, count)
        best = gap.round(6).argmin(axis=1) + count * np.arange(len(rows))
        found.segment[rows], found.xy[rows] = spots.take(best)
        if count == self._tree.n:
            return rows[:0]
        # Every spot is within half the spacing of a mark on its segment.
        return np.asarray(rows[to_mark[:, -1] <= gap.ravel()[best] + MARK_SPACING_M / 2])

    def _look_round(
        self,
        origins: Floats,
        rows: Ints,
        count: int,
        allowed: Allowed,
        within_m: Floats,
        searched_m: Floats,
    ) -> tuple[Ints, Spots]:
        """Try the first of `count` marks in each direction, and update `searched_m`."""
        farthest = within_m[rows].max()
        gap, mark = self._tree.query(origins[rows], np.arange(count) + 1, 0, 2, farthest)
        is_new = (gap <= within_m[rows, None]) & (gap >= searched_m[rows, None])
        searched_m[rows] = gap[:, -1] if count < self._tree.n else np.inf
        row, mark = rows[np.nonzero(is_new)[0]], mark[is_new]
        east, north = (self._marks.xy[mark] - origins[row]).T
        direction = (np.arctan2(east, north) / (2 * np.pi) % 1 * DIRECTIONS).astype(np.int64)
        first = np.sort(np.unique(row * (DIRECTIONS + 1) + direction, return_index=True)[1])
        row, spots = row[first], self._marks.take(mark[first])
        passed = np.flatnonzero(allowed(row, spots.xy))
        best = passed[least_of_each(row[passed])]
        row, spots = row[best], spots.take(best)
        closer = self._segments.nearest_on(spots.segment, origins[row])
        is_allowed = allowed(row, closer.xy)
        spots.xy[is_allowed] = closer.xy[is_allowed]
        return row, spots


def _batches(rows: Ints, count: int) -> list[Ints]:
    return np.array_split(rows, min(len(rows), 1 + len(rows) * count // _MOST_AT_ONCE))
