"""What a map can show. A new view is one row of `VIEWS`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from walkcore.arrays import Bools, Floats, Ints
from walkcore.features.changes.words import moment
from walkcore.features.map.words import minutes_title
from walkcore.features.objectives.coverage import gap_shading, gaps_title
from walkcore.features.paths.suggestions import SuggestedPath
from walkcore.features.plan.groups import group_gains, worst_off
from walkcore.features.plan.names import group_title
from walkcore.model.edits import map_edits
from walkcore.model.scenario import Scenario
from walkcore.model.score import LONGER_WALK_MINUTES
from walkcore.render.maps.sheets import Place, dots_of
from walkcore.render.maps.symbols import Bounds
from walkcore.render.palette import (
    CHANGE_SCALE,
    GAIN_SCALE,
    MINUTES_SCALE,
    QUIET,
    SCORE_SCALE,
    Scale,
)
from walkcore.service.outcome import Outcome, before_changes, situation

View = str  # a key of VIEWS
Shading = tuple[Floats, Scale]  # a value for each home, and the scale that colours it

MARKED_RADIUS_M = 50
_ROUND_GAINS = (1, 2, 3, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100)
_MOST_MARKED = 1 / 3  # of the homes
_LEAST_OF_TOP = 1 / 4  # of the gain of the top hundredth of them

_LEFT_OUT = Scale("", (0.5, 1.5), (QUIET, "#f4a259", "#8c1020"), ())
_PLAIN = Scale("", (), (QUIET,), ("Homes",))
_ENDINGS = {"today": " today", "changed": ", without the plan", "planned": ", with the plan"}


@dataclass(frozen=True)
class ViewRow:
    title: str
    shading: Callable[[Outcome, str, bool], Shading]  # from an outcome, a category and `shows_plan`
    shows_plan: bool = False
    before: View = ""  # the same view without the plan
    shared_title: Callable[[Scenario], str] = lambda _: ""  # of a key for both
    is_offered: Callable[[Scenario], bool] = lambda _: False  # by Explore, before it is asked for
    of_category: bool = False
    marks_gains: bool = False  # the basemap is tinted around the homes that gain most
    has_kinds: bool = False  # its values number the bands, and have no mean
    rates_sites: bool = False  # each site is coloured by what one amenity there would add
    suggests_paths: bool = False


def _scores(outcome: Outcome, _: str, with_plan: bool) -> Shading:
    title = SCORE_SCALE.title + _ENDINGS[moment(outcome.instance, with_plan=with_plan)]
    shown = outcome.planned if with_plan else outcome.today
    return shown.scores, replace(SCORE_SCALE, title=title)


def _gain(outcome: Outcome, *_: object) -> Shading:
    return outcome.planned.scores - outcome.today.scores, GAIN_SCALE


def _minutes(outcome: Outcome, name: str, with_plan: bool) -> Shading:
    title = minutes_title(name, moment(outcome.instance, with_plan=with_plan))
    shown = outcome.planned if with_plan else outcome.today
    return shown.nearest[name].minutes, replace(MINUTES_SCALE, title=title)


def _gaps(outcome: Outcome, _: str, with_plan: bool) -> Shading:
    return gap_shading(outcome, with_plan=with_plan)


def _changes(outcome: Outcome, *_: object) -> Shading:
    before = situation(*before_changes(outcome.instance, outcome.scenario), ())
    return outcome.today.scores - before.scores, CHANGE_SCALE


def _left_out(outcome: Outcome, *_: object) -> Shading:
    worst = worst_off(outcome.today.scores, outcome.instance.homes.weight) > 0
    near = f"Every category within {outcome.scenario.within:g} min"
    labels = (near, "At least one is farther", group_title(group_gains(outcome)[1]))
    title = "Who is left out" + _ENDINGS[moment(outcome.instance)]
    scale = replace(_LEFT_OUT, title=title, labels=labels)
    return np.where(worst, 2.0, outcome.today.gaps.left_out), scale


VIEWS: dict[View, ViewRow] = {  # in the order of their buttons
    "today": ViewRow("Today", _scores),
    "plan": ViewRow(
        "With the plan", _scores, shows_plan=True, before="today", marks_gains=True,
        shared_title=lambda _: SCORE_SCALE.title,
    ),
    "gain": ViewRow("Gain", _gain, shows_plan=True),
    "minutes": ViewRow(
        "Minutes", _minutes, shows_plan=True, before="minutes today", of_category=True,
        is_offered=lambda _: True,
    ),
    "minutes today": ViewRow("Minutes", _minutes, of_category=True),
    "coverage": ViewRow(
        "Coverage", _gaps, shows_plan=True, before="coverage today", has_kinds=True,
        shared_title=gaps_title,
        is_offered=lambda scenario: scenario.within != LONGER_WALK_MINUTES,
    ),
    "coverage today": ViewRow("Coverage", _gaps, has_kinds=True),
    "help": ViewRow(
        "Where one helps", lambda outcome, *_: (0 * outcome.today.scores, _PLAIN),
        of_category=True, rates_sites=True, is_offered=lambda _: True,
    ),
    "paths": ViewRow(
        "Path ideas", _scores, suggests_paths=True,
        is_offered=lambda scenario: bool(scenario.added_paths),
    ),
    "changes": ViewRow(
        "Your changes", _changes,
        is_offered=lambda scenario: any(c.kind != "added_homes" for c in map_edits(scenario)),
    ),
    "left out": ViewRow("Who is left out", _left_out),
}  # fmt: skip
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
    def row(self) -> ViewRow:
        return VIEWS[self.view]

    @property
    def shows_plan(self) -> bool:
        return self.row.shows_plan

    @property
    def shows_plain_sites(self) -> bool:
        return self.sites and not self.row.rates_sites

    def category_in(self, outcome: Outcome) -> str:
        """A scenario that does not count the chosen category shows its first."""
        names = outcome.scenario.categories
        return self.category if self.category in names else next(iter(names))


def dot_bands(outcome: Outcome, style: MapStyle) -> tuple[Ints, Scale]:
    """The band of each dot's colour."""
    values, scale = style.row.shading(outcome, style.category_in(outcome), style.shows_plan)
    dots = dots_of(outcome.instance)
    if style.row.has_kinds:  # the kind that most of a dot's people are of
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
    return (_dot_gains(outcome) >= least) & style.row.marks_gains


def _dot_gains(outcome: Outcome) -> Floats:
    return dots_of(outcome.instance).mean(outcome.planned.scores - outcome.today.scores).round(1)
