"""What a map shows, and the colour that this gives each home."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from walkcore.analysis.finder import Place
from walkcore.analysis.groups import worst_off
from walkcore.analysis.outcome import Outcome, before_changes, situation
from walkcore.model.arrays import Floats
from walkcore.model.score import SHORT_WALK_MINUTES
from walkcore.viz.palette import CHANGE_SCALE, GAIN_SCALE, QUIET, SCORE_SCALE, Scale

View = Literal["today", "plan", "gain", "changes", "left out", "help"]

_LEFT_OUT = Scale(
    "Who is left out today",
    (0.5, 1.5),
    (QUIET, "#f4a259", "#8c1020"),
    (
        f"Every category within {SHORT_WALK_MINUTES} min",
        "At least one is farther",
        "The worst-off tenth",
    ),
)
_PLAIN = Scale("", (), (QUIET,), ("Homes",))


@dataclass(frozen=True)
class MapStyle:
    view: View = "plan"
    sites: bool = True
    existing: bool = True
    corners: bool = False
    pin_colours: Mapping[int, str] = field(default_factory=dict)  # by position in the plan
    help_with: str = ""  # the category that the view "help" is about
    picked: Place | None = None
    scale: float = 1  # of pins and street names, for a projector

    @property
    def shows_plan(self) -> bool:
        return self.view in ("plan", "gain")


def home_values(outcome: Outcome, view: View) -> tuple[Floats, Scale]:
    today = outcome.today.scores
    if view == "gain":
        return outcome.planned.scores - today, GAIN_SCALE
    if view == "changes":
        before = situation(*before_changes(outcome.instance, outcome.scenario), ())
        return today - before.scores, CHANGE_SCALE
    if view == "left out":
        longest = np.max([walks.minutes for walks in outcome.today.nearest.values()], axis=0)
        worst = worst_off(today, outcome.instance.homes.weight) > 0
        return np.where(worst, 2.0, longest > SHORT_WALK_MINUTES), _LEFT_OUT
    if view == "help":
        return 0 * today, _PLAIN
    return today if view == "today" else outcome.planned.scores, SCORE_SCALE
