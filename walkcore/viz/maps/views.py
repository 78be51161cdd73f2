"""What a map can show. A new view is one row of `VIEWS`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from walkcore.analysis.finder import Place
from walkcore.analysis.groups import group_gains, worst_off
from walkcore.analysis.outcome import Outcome, Situation, before_changes, situation
from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.path_ideas import SuggestedPath
from walkcore.text.names import group_title
from walkcore.text.tooltips import minutes_title
from walkcore.viz.maps.dots import dots_of
from walkcore.viz.maps.frame import Bounds
from walkcore.viz.maps.gaps import gap_shading
from walkcore.viz.palette import CHANGE_SCALE, GAIN_SCALE, MINUTES_SCALE, QUIET, SCORE_SCALE, Scale

View = str  # a key of VIEWS
Shading = tuple[Floats, Scale]  # a value for each home, and the scale that colours it

MARKED_RADIUS_M = 50
_ROUND_GAINS = (1, 2, 3, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100)
_MOST_MARKED = 1 / 3  # of the homes
_LEAST_OF_TOP = 1 / 4  # of the gain of the top hundredth of them

_LEFT_OUT = Scale("Who is left out today", (0.5, 1.5), (QUIET, "#f4a259", "#8c1020"), ())
_PLAIN = Scale("", (), (QUIET,), ("Homes",))
_TODAY = replace(SCORE_SCALE, title="Score of each home today")
_PLANNED = replace(SCORE_SCALE, title="Score of each home, with the plan")


@dataclass(frozen=True)
class ViewRow:
    title: str
    shading: Callable[[Outcome, str], Shading]  # from an outcome and a category
    shows_plan: bool = False
    of_category: bool = False
    marks_gains: bool = False  # the ground is tinted around the homes that gain most
    has_kinds: bool = False  # its values number the bands, and have no mean


def _gain(outcome: Outcome, _: str) -> Shading:
    return outcome.planned.scores - outcome.today.scores, GAIN_SCALE


def _minutes(shown: Situation, name: str, *, with_plan: bool) -> Shading:
    title = minutes_title(name, with_plan=with_plan)
    return shown.nearest[name].minutes, replace(MINUTES_SCALE, title=title)


def _changes(outcome: Outcome, _: str) -> Shading:
    before = situation(*before_changes(outcome.instance, outcome.scenario), ())
    return outcome.today.scores - before.scores, CHANGE_SCALE


def _left_out(outcome: Outcome, _: str) -> Shading:
    worst = worst_off(outcome.today.scores, outcome.instance.homes.weight) > 0
    near = f"Every category within {outcome.scenario.within:g} min"
    labels = (near, "At least one is farther", group_title(group_gains(outcome)[1]))
    return np.where(worst, 2.0, outcome.today.gaps.left_out), replace(_LEFT_OUT, labels=labels)


VIEWS: dict[View, ViewRow] = {
    "today": ViewRow("Today", lambda outcome, _: (outcome.today.scores, _TODAY)),
    "plan": ViewRow(
        "With the plan",
        lambda outcome, _: (outcome.planned.scores, _PLANNED),
        shows_plan=True,
        marks_gains=True,
    ),
    "gain": ViewRow("Gain", _gain, shows_plan=True),
    "minutes": ViewRow(
        "Minutes",
        lambda outcome, name: _minutes(outcome.planned, name, with_plan=True),
        shows_plan=True,
        of_category=True,
    ),
    "minutes today": ViewRow(
        "Minutes today",
        lambda outcome, name: _minutes(outcome.today, name, with_plan=False),
        of_category=True,
    ),
    "coverage": ViewRow(
        "Coverage",
        lambda outcome, _: gap_shading(outcome, with_plan=True),
        shows_plan=True,
        has_kinds=True,
    ),
    "coverage today": ViewRow(
        "Coverage today", lambda outcome, _: gap_shading(outcome, with_plan=False), has_kinds=True
    ),
    "help": ViewRow(
        "Where one helps", lambda outcome, _: (0 * outcome.today.scores, _PLAIN), of_category=True
    ),
    "paths": ViewRow("Path ideas", lambda outcome, _: (outcome.today.scores, _TODAY)),
    "changes": ViewRow("Your changes", _changes),
    "left out": ViewRow("Who is left out", _left_out),
}
_FOR_COVERAGE = {"today": "coverage today", "plan": "coverage"}


def view_for(objective: str, view: View) -> View:
    """Today or the plan, coloured by this objective. Any other view stays as it is."""
    if objective == "coverage":
        return _FOR_COVERAGE.get(view, view)
    return {theirs: ours for ours, theirs in _FOR_COVERAGE.items()}.get(view, view)


@dataclass(frozen=True)
class MapStyle:
    view: View = "plan"
    sites: bool = True
    existing: bool = True
    corners: bool = False
    pin_colours: Mapping[int, str] = field(default_factory=dict)  # by position in the plan
    category: str = ""  # for the views that are about one
    picked: Place | None = None
    ideas: tuple[SuggestedPath, ...] = ()
    started_at: tuple[float, float] | None = None  # the latitude and longitude of a sketch
    marked_gain: float | None = None  # for maps that share a key; else each finds its own
    window: Bounds | None = None  # of a picture; else it shows the whole area
    scale: float = 1  # of symbols and names, for a projector

    @property
    def shows_plan(self) -> bool:
        return VIEWS[self.view].shows_plan

    def category_in(self, outcome: Outcome) -> str:
        """A scenario that does not count the chosen category shows its first."""
        names = outcome.scenario.categories
        return self.category if self.category in names else next(iter(names))


def dot_bands(outcome: Outcome, style: MapStyle) -> tuple[Ints, Scale]:
    """The band of each dot's colour."""
    values, scale = VIEWS[style.view].shading(outcome, style.category_in(outcome))
    dots = dots_of(outcome.instance)
    if VIEWS[style.view].has_kinds:  # the kind that most of a dot's people are of
        people = np.maximum(outcome.instance.homes.people, 1e-9)
        counts = [dots.total(people * (values == kind)) for kind in range(len(scale.colours))]
        return np.argmax(counts, axis=0), scale
    return scale.bands(dots.mean(values)), scale


def marked_gain(outcomes: Sequence[Outcome]) -> float:
    """The least round gain that singles out part of each area. A tint on all would say nothing."""
    limits = np.array([np.quantile(_dot_gains(o), [1 - _MOST_MARKED, 0.99]) for o in outcomes])
    common = (limits * [1, _LEAST_OF_TOP]).max()
    return next((points for points in _ROUND_GAINS if points > common), _ROUND_GAINS[-1])


def marked_dots(outcome: Outcome, style: MapStyle) -> Bools:
    least = style.marked_gain or marked_gain([outcome])
    return (_dot_gains(outcome) >= least) & VIEWS[style.view].marks_gains


def _dot_gains(outcome: Outcome) -> Floats:
    return dots_of(outcome.instance).mean(outcome.planned.scores - outcome.today.scores).round(1)
