"""Lines as arrays of straight pieces, for geometry in bulk."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from walkcore.model.arrays import Floats, Ints
from walkcore.sources.geometry import Shapes

_ROUNDING = 1e-9  # of a segment's length, so that a line through a vertex meets one side of it


class Spots(NamedTuple):
    """Points on lines."""

    segment: Ints
    xy: Floats

    def take(self, rows: Any) -> "Spots":
        return Spots(self.segment[rows], self.xy[rows])


class Segments:
    """Segment i runs from `start[i]` to `end[i]`, and is a piece of the line `line[i]`."""

    def __init__(self, lines: Shapes) -> None:
        xy, line = shapely.get_coordinates(lines, return_index=True)
        first = np.flatnonzero(line[1:] == line[:-1])
        self.start, self.end, self.line = xy[first], xy[first + 1], line[first]
        self.length = lengths(self.end - self.start)
        self._line_length = np.bincount(self.line, self.length, minlength=len(lines))
        # Both are measured along all the lines, laid end to end.
        self._line_begins = np.cumsum(self._line_length) - self._line_length
        self._begins = np.cumsum(self.length) - self.length

    @cached_property
    def tree(self) -> Any:
        return shapely.STRtree(straight_lines(self.start, self.end))

    def heading(self, segment: Ints) -> Floats:
        return unit_vectors(self.end[segment] - self.start[segment])

    def share_along(self, spots: Spots) -> Floats:
        """How far along its line each spot is, from 0 to 1."""
        line = self.line[spots.segment]
        metres = self._begins[spots.segment] - self._line_begins[line]
        metres += lengths(spots.xy - self.start[spots.segment])
        return np.asarray(np.clip(metres / np.maximum(self._line_length[line], 1e-9), 0, 1))

    def spaced(self, spacing_m: float) -> Spots:
        """The middles of the equal stretches, of at most this length, that each line has."""
        count = np.ceil(self._line_length / spacing_m - 1e-3).astype(np.int64)
        line, number = ranges(np.zeros_like(count), count)
        metres = self._line_begins[line] + (number + 0.5) * self._line_length[line] / count[line]
        segment = np.searchsorted(self._begins, metres, side="right") - 1
        past_start = (metres - self._begins[segment])[:, None]
        return Spots(segment, self.start[segment] + past_start * self.heading(segment))

    def nearest_on(self, segment: Ints, xy: Floats) -> Spots:
        heading = self.heading(segment)
        metres = np.clip(((xy - self.start[segment]) * heading).sum(1), 0, self.length[segment])
        return Spots(segment, self.start[segment] + metres[:, None] * heading)

    def met_by(self, start: Floats, end: Floats) -> tuple[Ints, Spots]:
        """Where these straight lines cross or touch the segments: which of them, and the spot."""
        if not len(self.line):
            return self.line, Spots(self.line, self.start)
        which, segment = self.tree.query(straight_lines(start, end))
        ours, theirs = (end - start)[which], self.end[segment] - self.start[segment]
        apart, turn = self.start[segment] - start[which], cross(ours, theirs)
        with np.errstate(divide="ignore", invalid="ignore"):
            on_ours, on_theirs = cross(apart, theirs) / turn, cross(apart, ours) / turn
        met = np.maximum(np.abs(on_ours - 0.5), np.abs(on_theirs - 0.5)) <= 0.5 + _ROUNDING
        segment = segment[met]
        return which[met], Spots(segment, self.start[segment] + on_theirs[met, None] * theirs[met])


def with_vertices(lines: Shapes, spots: Spots) -> Shapes:
    """The lines, with a vertex at each of these spots of `Segments(lines)`."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    after = np.flatnonzero(line[1:] == line[:-1])[spots.segment]
    order = np.lexsort((lengths(spots.xy - xy[after]), after))
    after, added = after[order], spots.xy[order]
    xy, line = np.insert(xy, after + 1, added, axis=0), np.insert(line, after + 1, line[after])
    return np.asarray(shapely.linestrings(xy, indices=line))


def straight_lines(start: Floats, end: Floats) -> Shapes:
    return np.asarray(shapely.linestrings(np.stack([start, end], axis=1)))


def lengths(vectors: Floats) -> Floats:
    return np.hypot(vectors[:, 0], vectors[:, 1])


def unit_vectors(vectors: Floats) -> Floats:
    return vectors / np.maximum(lengths(vectors), 1e-9)[:, None]


def cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def least_of_each(group: Ints, *keys: NDArray[Any]) -> Ints:
    """For each group in order, its row with the least keys. The first of a tie is taken."""
    order = np.lexsort((*reversed(keys), group))
    return np.asarray(order[np.diff(group[order], prepend=-1) != 0])


def ranges(begin: Ints, size: Ints) -> tuple[Ints, Ints]:
    """For runs of `size` numbers from `begin`: the run that each number is in, and the number."""
    run = np.repeat(np.arange(len(begin)), size)
    return run, np.arange(len(run)) - np.repeat(np.cumsum(size) - size - begin, size)
