"""The score curve and the constants that go with it."""

import numpy as np

from walkcore.arrays import Floats

CURVE_METRES = (0.0, 400.0, 1800.0, 2400.0)
CURVE_POINTS = (100.0, 95.0, 10.0, 0.0)

# Where the score reaches zero, and what a rank counts when no amenity fills it.
REACH_M = CURVE_METRES[-1]

WALKING_SPEED = 1.2  # metres a second
METRES_PER_MINUTE = WALKING_SPEED * 60
SHORT_WALK_MINUTES = 10
LONGER_WALK_MINUTES = 15


def metres_walked(minutes: float, speed: float) -> float:
    """Rounded, so that 10 minutes at 1.1 m/s are 660 m to the last digit."""
    return round(minutes * 60 * speed, 6)


def walk_score(weighted_metres: Floats) -> Floats:
    """The score, from 0 to 100, of each weighted walking distance."""
    return np.asarray(np.interp(weighted_metres, CURVE_METRES, CURVE_POINTS))
