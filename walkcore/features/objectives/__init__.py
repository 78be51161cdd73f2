"""What a plan is chosen for, as people see it: one module and one row for each objective.

Other code asks an objective's `Display`, and never tests which one it has.
"""

from collections.abc import Mapping

from walkcore.features.objectives import coverage, score
from walkcore.features.objectives.display import Display

DISPLAYS: Mapping[str, Display] = {"score": score.DISPLAY, "coverage": coverage.DISPLAY}


def own_first(objective: str) -> list[str]:
    """Every objective, starting with this one."""
    return sorted(DISPLAYS, key=lambda name: name != objective)
