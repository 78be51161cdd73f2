"""A plan at a glance: its large figures, and a small histogram for each category."""

from dataclasses import replace
from typing import NamedTuple

from markupsafe import Markup

from walkcore.features.changes.words import today_name
from walkcore.features.objectives.coverage import coverage_percent
from walkcore.features.plan.explanations import tie_explained
from walkcore.features.plan.groups import group_gains
from walkcore.features.plan.names import group_title, score_name
from walkcore.render.charts.histograms import MINUTES, WITH_THE_PLAN, small_histogram
from walkcore.render.charts.plot import KeyEntry, key_html, plot_html
from walkcore.render.html import macros
from walkcore.render.i18n import gettext, joined
from walkcore.render.palette import PLAN, TODAY
from walkcore.render.words import (
    capitalised,
    head_count,
    one_of,
    percent,
    shown_gain,
    singular,
    who,
)
from walkcore.service.outcome import Outcome, within_walk

_GLANCE = macros(__package__, "glance.html")


class KeyFigure(NamedTuple):
    title: str
    today: str
    planned: str
    note: str = ""
    tip: str = ""

    @property
    def changes(self) -> bool:
        return self.today != self.planned


def key_figures(outcome: Outcome) -> list[KeyFigure]:
    """The one that the plan was chosen for comes first."""
    by_objective = {"score": _score(outcome), "coverage": _coverage(outcome)}
    first = by_objective.pop(outcome.scenario.objective)
    return [first, *by_objective.values(), _worst_off(outcome)]


def short_walks(outcome: Outcome, name: str) -> KeyFigure:
    """The share within a short walk of one category. Its note gives the numbers."""
    sides = outcome.today, outcome.planned
    today, planned = (within_walk(found, name) for found in sides)
    note = gettext(
        "{who} within {minutes:g} minutes of {amenity}: {today} today, {planned} with the plan.",
        who=capitalised(who(outcome.instance)),
        minutes=outcome.scenario.within,
        amenity=one_of(name),
        today=head_count(outcome.instance, today),
        planned=head_count(outcome.instance, planned),
    )
    was, now = (percent(outcome.today.nearest[name].share(near)) for near in (today, planned))
    return KeyFigure(capitalised(singular(name)), was, now, note)


def short_walks_title(outcome: Outcome) -> str:
    who_counts, minutes = capitalised(who(outcome.instance)), outcome.scenario.within
    return gettext("{who} within {minutes:g} min", who=who_counts, minutes=minutes)


def _score(outcome: Outcome) -> KeyFigure:
    today, planned = outcome.result.baseline, outcome.result.score
    name = capitalised(score_name(outcome.scenario).removeprefix("the "))
    gain = shown_gain(today, planned)
    note = gettext("{gain:+.1f} points", gain=gain) if gain else ""
    if outcome.scenario.objective != "score":
        return KeyFigure(name, f"{today:.1f}", f"{planned:.1f}")
    return KeyFigure(
        gettext("{score}, out of 100", score=name), f"{today:.1f}", f"{planned:.1f}", note
    )


def _coverage(outcome: Outcome) -> KeyFigure:
    result, names = outcome.result, outcome.scenario.categories
    title = gettext(
        "Within {minutes:g} min of {what}",
        minutes=outcome.scenario.within,
        what=one_of(names[0]) if len(names) == 1 else gettext("everything"),
    )
    shares = result.coverage_baseline, result.coverage
    if outcome.scenario.objective == "coverage":  # to the decimal, as the headline has it
        return KeyFigure(title, *map(coverage_percent, shares))
    return KeyFigure(title, *(percent(share / 100) for share in shares))


def _worst_off(outcome: Outcome) -> KeyFigure:
    worst = group_gains(outcome)[1]
    scores = f"{worst.today.score:.1f}", f"{worst.planned.score:.1f}"
    meaning = gettext("The walking score of those who score lowest today, before and after.")
    return KeyFigure(group_title(worst), *scores, tip=joined([meaning, tie_explained(outcome)]))


def figures_html(outcome: Outcome, *, with_plan: bool = True) -> Markup:
    figures = key_figures(outcome)
    if not with_plan:
        figures = [figure._replace(planned=figure.today, note="") for figure in figures]
    return Markup(_GLANCE.figures(figures))


def walks_html(outcome: Outcome, *, with_plan: bool = True) -> Markup:
    """The histograms share their axes, which the last one shows."""
    situations = [
        (today_name(outcome.instance), TODAY, outcome.today),
        (WITH_THE_PLAN, PLAN, outcome.planned),
    ]
    everything = [walks for _, _, found in situations for walks in found.nearest.values()]
    shown, names, rows = situations[: 2 if with_plan else 1], list(outcome.today.nearest), []
    for name in names:
        series = [(title, colour, found.nearest[name]) for title, colour, found in shown]
        plot = small_histogram(series, everything, outcome.scenario.within)
        figure = short_walks(outcome, name)
        axis = {"title": MINUTES} if name == names[-1] else {"ticks": ()}
        if not with_plan:
            figure = figure._replace(planned=figure.today)
        rows.append((figure, plot_html(replace(plot, x=replace(plot.x, **axis)))))
    key = key_html([KeyEntry(title, colour) for title, colour, _ in shown])
    return Markup(_GLANCE.walks(short_walks_title(outcome), key, rows))
