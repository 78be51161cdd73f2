"""What a map draws besides the streets. No figure depends on it."""

from dataclasses import dataclass

import numpy as np

from walkcore.model.arrays import Ints, Texts
from walkcore.model.instance import Lines

HOME, LOT = "home", "lot"  # kinds of shape, beside those of the context layer
STEPS_PER_DEGREE = 1_000_000  # coordinates are kept to about 0.1 m


@dataclass(frozen=True, eq=False)
class Shapes:
    """Points, lines and polygons. Something in several parts has a row for each."""

    kind: Texts
    id: Texts  # of a home or a lot, and otherwise ""
    name: Texts  # a home's is its address
    use: Texts
    dimension: Ints  # 0 for a point, 1 for a line, 2 for a polygon
    # Shape i has the rings `first_ring[i]:first_ring[i + 1]`. Any after the first are holes.
    first_ring: Ints
    rings: Lines

    def __len__(self) -> int:
        return len(self.kind)


@dataclass(frozen=True, eq=False)
class Scenery:
    """The shapes in and around one instance."""

    context: Shapes  # its buildings are those that are not homes
    homes: Shapes
    home_row: Ints  # in Instance.homes; -1 for a building that the instance does not count
    lots: Shapes
    site_row: Ints  # in Instance.sites; -1 for a lot that is not among them


_TEXTS, _ROWS, _START = np.empty(0, object), np.empty(0, np.int64), np.zeros(1, np.int64)
_NO_RINGS = Lines(_START, np.empty(0), np.empty(0))
NO_SHAPES = Shapes(_TEXTS, _TEXTS, _TEXTS, _TEXTS, _ROWS, _START, _NO_RINGS)
NO_SCENERY = Scenery(NO_SHAPES, NO_SHAPES, _ROWS, NO_SHAPES, _ROWS)
