"""Colours. The scales are fixed, so any two maps compare, and safe for colour-blind readers."""

from dataclasses import dataclass

import numpy as np

from walkcore.arrays import Floats, Ints

INK = "#1c2733"
MUTED = "#5b6876"
RULE = "#dfe4e9"
LAND = "#eeebe4"
TODAY = "#8a96a3"
PLAN = "#0f6e8c"
OTHER_PLAN = "#d9730d"
HIGHLIGHT = "#ffe066"
QUIET = "#b4bbc3"
CATEGORY_LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2733")


@dataclass(frozen=True)
class Scale:
    """Band i holds the values from `cuts[i - 1]` up to `cuts[i]`."""

    title: str
    cuts: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    ticks: tuple[str, ...] = ()  # one for each cut, where the bands can be shown as a ramp

    def bands(self, values: Floats) -> Ints:
        # Rounded as a tooltip shows them, so that colour and number never disagree.
        return np.searchsorted(self.cuts, np.round(values, 1), side="right")


SCORE_SCALE = Scale(
    "Score of each home",
    (25, 50, 70, 80, 90),
    ("#b2182b", "#ec7440", "#f4b942", "#7dbbe0", "#3b86c4", "#24408e"),
    ("Under 25", "25 to 50", "50 to 70", "70 to 80", "80 to 90", "90 and up"),
    ("25", "50", "70", "80", "90"),
)
GAIN_SCALE = Scale(
    "Points that each home gains",
    (-0.05, 1, 5, 10, 20, 40),
    ("#d9730d", QUIET, "#c9a9ee", "#a678de", "#8348c4", "#5c2399", "#2f0f57"),
    ("A loss", "Under 1", "1 to 5", "5 to 10", "10 to 20", "20 to 40", "40 and up"),
    ("0", "1", "5", "10", "20", "40"),
)
MINUTES_SCALE = Scale(
    "Minutes’ walk",
    (5.05, 10.05, 15.05, 20.05, 30.05),
    SCORE_SCALE.colours[::-1],
    ("Up to 5", "5 to 10", "10 to 15", "15 to 20", "20 to 30", "Over 30, or none in reach"),
    ("5", "10", "15", "20", "30"),
)
CHANGE_SCALE = Scale(
    "Effect of your changes on each home, in points",
    (-20, -10, -5, -0.95, 1, 5, 10),
    ("#7f3b08", "#b35806", "#e08214", "#fdb863", QUIET, "#c3b1dd", "#7f56b3", "#2f0f57"),
    (
        *("Loses over 20", "Loses 10 to 20", "Loses 5 to 10", "Loses 1 to 5", "About the same"),
        *("Gains 1 to 5", "Gains 5 to 10", "Gains 10 and up"),
    ),
    ("−20", "−10", "−5", "−1", "+1", "+5", "+10"),
)
SITE_GAINS = ("#f1ecf7", "#c3b1dd", "#9470c0", "#5c2d91", "#2f0f57")
WALKSHEDS = ("#003f2d", "#009e73", "#8fd9bf")  # the nearest first
GAIN_WASH = "#e0d4f1"  # on the ground around the homes that a plan helps


def rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour.removeprefix("#")))
