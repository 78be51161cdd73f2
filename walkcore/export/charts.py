"""The histograms and the curve as pictures."""

from textwrap import fill
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from walkcore.analysis.outcome import Outcome
from walkcore.export.canvas import POINTS, lettering, new_figure
from walkcore.text.handout import curve_words, histogram_words
from walkcore.text.language import spoken
from walkcore.text.words import category_title
from walkcore.viz.charts.curves import Curve, step_labels
from walkcore.viz.charts.histograms import histogram_edges
from walkcore.viz.palette import INK, MUTED, PLAN, RULE, TODAY


def histograms_figure(outcome: Outcome, width: int, height: int, text_px: float) -> Figure:
    today, planned = outcome.today.nearest, outcome.planned.nearest
    marked = outcome.scenario.within
    edges = histogram_edges([*today.values(), *planned.values()], marked)
    words = histogram_words(outcome)
    rows = 1 + (len(today) - 1) // 5
    columns = -(-len(today) // rows)
    figure = new_figure(width, height, margin=text_px - 6)
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    side: Literal["left", "right"] = "left" if spoken().direction == "ltr" else "right"
    for axes, name in zip(grid, today, strict=False):
        before, after = today[name].histogram(edges), planned[name].histogram(edges)
        axes.stairs(before, edges, fill=True, color=TODAY, alpha=0.5, label=words["today"])
        axes.stairs(after, edges, color=PLAN, lw=1.6, label=words["planned"])
        axes.axvline(marked, color=INK, ls="--", lw=0.8, label=words["short_walk"])
        title = fill(category_title(name), int(0.85 * width / columns / (0.62 * text_px)))
        axes.set_title(title, loc=side, **lettering(text_px, weight="bold"))
        axes.yaxis.set_major_formatter(_numbers(".0%"))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]))
        axes.set_xlim(0, edges[-1])
        _tidy(axes, words["minutes"], words["share"] if axes is grid[0] else "", text_px)
    for axes in grid[len(today) :]:
        axes.set_visible(False)
    entries = grid[0].get_legend_handles_labels()
    figure.legend(
        *entries, loc="outside upper right", ncols=3, frameon=False, fontsize=text_px * POINTS
    )
    return figure


def curve_figure(curve: Curve, width: int, height: int, text_px: float) -> Figure:
    figure = new_figure(width, height, margin=text_px - 6)
    axes, words = figure.subplots(), curve_words(curve.objective)
    budgets, scores = [p.k for p in curve.points], curve.values
    axes.plot(budgets, scores, "o-", color=curve.colour, markersize=text_px / 2.5)
    steps = zip(step_labels(scores), budgets, scores, strict=True) if len(budgets) <= 16 else ()
    for label, budget, score in steps:
        axes.annotate(
            spoken().number(label), (budget, score), (-2, text_px / 2),
            textcoords="offset points", ha="right", **lettering(text_px, MUTED),
        )  # fmt: skip
    if curve.scenario_position in budgets:
        at = budgets.index(curve.scenario_position)
        axes.plot(
            budgets[at], scores[at], "o", mfc="none", color=INK, ms=text_px, label=words["plan"]
        )
        axes.legend(loc="lower right", frameon=False, fontsize=text_px * POINTS)
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=bool(np.all(np.mod(budgets, 1) == 0))))
    axes.xaxis.set_major_formatter(_numbers(",.12g"))
    axes.yaxis.set_major_formatter(_numbers("g"))
    axes.margins(0.04, 0.15)
    _tidy(axes, curve.budget, words["measure"], text_px)
    return figure


def _numbers(layout: str) -> FuncFormatter:
    language = spoken()  # ticks are written only when the figure is drawn
    return FuncFormatter(lambda value, _: language.number(format(value, layout)))


def _tidy(axes: Axes, x_title: str, y_title: str, text_px: float) -> None:
    axes.set_xlabel(x_title, **lettering(text_px, MUTED))
    axes.set_ylabel(y_title, **lettering(text_px, MUTED))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(labelsize=text_px * POINTS, colors=MUTED, left=False)
    axes.grid(axis="y", color=RULE)
    axes.set_axisbelow(True)
