"""The score in whole numbers, for CP-SAT.

Everything is rounded in the plan's favour, so a rounded score is never below the true one, and a
bound on rounded scores holds as it is.
"""

import math
from collections.abc import Sequence

from walkcore.model.arrays import Floats
from walkcore.model.score import REACH_M
from walkcore.solvers.cp.engine import LINES

# As fine as 64 bits allow: the objective reaches 100 * PER_POINT * PER_HOME_WEIGHT.
PER_METRE = 10**4
PER_RANK_WEIGHT = 10**8
PER_HOME_WEIGHT = 10**9
PER_POINT = PER_METRE * math.lcm(*(slope.denominator for _, slope in LINES))

# Each piece of the curve as an intercept and a slope, both exact in these units.
WHOLE_LINES = [(int(top * PER_POINT), int(slope * PER_POINT / PER_METRE)) for top, slope in LINES]


def whole_metres(metres: float) -> int:
    return math.floor(metres * PER_METRE)


def whole_rank_weights(weights: Sequence[float], longest: Sequence[float]) -> tuple[list[int], int]:
    """Coefficients and a constant that never overstate the weighted distance.

    Weights apply to what a walk saves on 2,400 m, so a home with nothing in reach scores exactly 0.
    Rounding them up overcharges a walk beyond that, which the constant refunds.
    """
    whole = [math.ceil(weight * PER_RANK_WEIGHT) for weight in weights]
    refund = sum(
        math.ceil((rounded - weight * PER_RANK_WEIGHT) * max(metres - REACH_M, 0) * PER_METRE)
        for rounded, weight, metres in zip(whole, weights, longest, strict=True)
    )
    return whole, whole_metres(REACH_M) * (PER_RANK_WEIGHT - sum(whole)) - refund


def whole_home_weights(weights: Floats) -> list[int]:
    return [math.ceil(weight * PER_HOME_WEIGHT) for weight in weights]


def points(objective: float) -> float:
    return objective / (PER_POINT * PER_HOME_WEIGHT)
