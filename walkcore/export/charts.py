"""The histograms and the curve as pictures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from walkcore.analysis.outcome import Outcome
from walkcore.export.canvas import POINTS, lettering, new_figure
from walkcore.model.score import SHORT_WALK_MINUTES
from walkcore.text.charts import MEASURES
from walkcore.text.words import category_title, who
from walkcore.viz.charts.curves import Curve, step_labels
from walkcore.viz.charts.histograms import histogram_edges
from walkcore.viz.palette import INK, MUTED, PLAN, RULE, TODAY


def histograms_figure(outcome: Outcome, width: int, height: int, text_px: float) -> Figure:
    today, planned = outcome.today.nearest, outcome.planned.nearest
    edges = histogram_edges([*today.values(), *planned.values()])
    rows = 1 + (len(today) - 1) // 5
    columns = -(-len(today) // rows)
    figure = new_figure(width, height, margin=text_px - 6)
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for axes, name in zip(grid, today, strict=False):
        axes.stairs(
            today[name].histogram(edges), edges, fill=True, color=TODAY, alpha=0.5, label="Today"
        )
        axes.stairs(
            planned[name].histogram(edges), edges, color=PLAN, lw=1.6, label="With the plan"
        )
        axes.axvline(
            SHORT_WALK_MINUTES, color=INK, ls="--", lw=0.8, label=f"{SHORT_WALK_MINUTES} minutes"
        )
        axes.set_title(category_title(name), loc="left", **lettering(text_px, weight="bold"))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]))
        axes.set_xlim(0, edges[-1])
        _tidy(
            axes,
            "Minutes on foot",
            f"Share of {who(outcome.instance)}" if axes is grid[0] else "",
            text_px,
        )
    for axes in grid[len(today) :]:
        axes.set_visible(False)
    entries = grid[0].get_legend_handles_labels()
    figure.legend(
        *entries, loc="outside upper right", ncols=3, frameon=False, fontsize=text_px * POINTS
    )
    return figure


def curve_figure(curve: Curve, width: int, height: int, text_px: float) -> Figure:
    figure = new_figure(width, height, margin=text_px - 6)
    axes = figure.subplots()
    budgets, scores = [p.k for p in curve.points], curve.values
    axes.plot(budgets, scores, "o-", color=curve.colour, markersize=text_px / 2.5)
    steps = zip(step_labels(scores), budgets, scores, strict=True) if len(budgets) <= 16 else ()
    for label, budget, score in steps:
        axes.annotate(
            label, (budget, score), (-2, text_px / 2),
            textcoords="offset points", ha="right", **lettering(text_px, MUTED),
        )  # fmt: skip
    if curve.scenario_position in budgets:
        at = budgets.index(curve.scenario_position)
        axes.plot(
            budgets[at], scores[at], "o", mfc="none", color=INK, ms=text_px, label="This plan"
        )
        axes.legend(loc="lower right", frameon=False, fontsize=text_px * POINTS)
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=bool(np.all(np.mod(budgets, 1) == 0))))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    axes.margins(0.04, 0.15)
    _tidy(axes, curve.budget, MEASURES[curve.objective], text_px)
    return figure


def _tidy(axes: Axes, x_title: str, y_title: str, text_px: float) -> None:
    axes.set_xlabel(x_title, **lettering(text_px, MUTED))
    axes.set_ylabel(y_title, **lettering(text_px, MUTED))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(labelsize=text_px * POINTS, colors=MUTED, left=False)
    axes.grid(axis="y", color=RULE)
    axes.set_axisbelow(True)
