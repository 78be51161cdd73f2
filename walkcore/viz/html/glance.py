"""A plan at a glance: its large figures, and a small histogram for each category."""

from dataclasses import replace

from markupsafe import Markup

from walkcore.analysis.outcome import Outcome
from walkcore.text import charts as words
from walkcore.text.changes import today_name
from walkcore.text.figures import key_figures, short_walks, short_walks_title
from walkcore.viz.charts.histograms import small_histogram
from walkcore.viz.charts.plot import KeyEntry, key_html, plot_html
from walkcore.viz.html.templating import macros
from walkcore.viz.palette import PLAN, TODAY

_GLANCE = macros(__package__, "glance.html")


def figures_html(outcome: Outcome, *, with_plan: bool = True) -> Markup:
    figures = key_figures(outcome)
    if not with_plan:
        figures = [figure._replace(planned=figure.today, note="") for figure in figures]
    return Markup(_GLANCE.figures(figures))


def walks_html(outcome: Outcome, *, with_plan: bool = True) -> Markup:
    """The histograms share their axes, which the last one shows."""
    situations = [
        (today_name(outcome.instance), TODAY, outcome.today),
        (words.WITH_THE_PLAN, PLAN, outcome.planned),
    ]
    everything = [walks for _, _, found in situations for walks in found.nearest.values()]
    shown, names, rows = situations[: 2 if with_plan else 1], list(outcome.today.nearest), []
    for name in names:
        series = [(title, colour, found.nearest[name]) for title, colour, found in shown]
        plot = small_histogram(series, everything, outcome.scenario.within)
        figure = short_walks(outcome, name)
        axis = {"title": words.MINUTES} if name == names[-1] else {"ticks": ()}
        if not with_plan:
            figure = figure._replace(planned=figure.today)
        rows.append((figure, plot_html(replace(plot, x=replace(plot.x, **axis)))))
    key = key_html([KeyEntry(title, colour) for title, colour, _ in shown])
    return Markup(_GLANCE.walks(short_walks_title(outcome), key, rows))
