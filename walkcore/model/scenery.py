"""What lies around the streets: a map draws it, and a what-if looks there for barriers."""

from dataclasses import dataclass

import numpy as np

from walkcore.network.tables import Ints, Lines, Shapes

HOME, LOT = "home", "lot"  # kinds of shape, beside those of the context layer
STEPS_PER_DEGREE = 1_000_000  # coordinates are kept to about 0.1 m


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
