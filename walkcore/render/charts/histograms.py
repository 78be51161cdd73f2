"""Walking-time histograms, and the words on charts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from walkcore.arrays import Floats
from walkcore.model.scoring import Walks
from walkcore.render.charts.plot import Axis, Band, Dot, KeyEntry, Line, Plot, round_ticks
from walkcore.render.i18n import gettext, joined
from walkcore.render.palette import INK, TODAY
from walkcore.render.words import percent

Series = Sequence[tuple[str, str, Walks]]  # a name and a colour for each

_MARK_ROW = 0.09  # of the tallest bar

TODAY_LABEL, WITH_THE_PLAN = "Today", "With the plan"
MINUTES = "Minutes on foot"
MEAN_MINUTES = "Mean minutes on foot"
PLAN_ON_MAP = "The plan on the map"
WALK_CURVES = "The mean walk to each category, against the budget."
WALK_MARKS = {"circle": "Mean", "diamond": "75th percentile", "square": "Longest"}  # by shape


def histogram_edges(everything: Sequence[Walks], marked: float) -> Floats:
    longest = max(w.minutes[np.isfinite(w.minutes)].max(initial=0) for w in everything)
    width = 1 if longest <= 16 else 2 * math.ceil(longest / 80)
    return np.arange(0.0, max(longest, marked + 2) + width, width)


def small_histogram(series: Series, neighbours: Sequence[Walks], marked: float) -> Plot:
    """Just the shapes, overlaid, on axes that hold all the `neighbours` too."""
    edges = histogram_edges(neighbours, marked)
    tallest = max(0.01, *(walks.histogram(edges).max() for walks in neighbours))
    shares = {name: walks.histogram(edges) for name, _, walks in series}
    plans = sum(colour != TODAY for _, colour, _ in series)
    tint = 0.18 if plans == 1 else 0  # two tints would mix to mud
    lines = [_steps(edges, shares[name], colour, tint) for name, colour, _ in series]
    short_walk = Line([(marked, 0), (marked, 2)], INK, 1, dashed=True)
    bands = [
        Band(start, end, bin_tip(start, end, {name: s[n] for name, s in shares.items()}))
        for n, (start, end) in enumerate(pairwise(edges))
    ]
    return Plot(
        histogram_description([(name, walks) for name, _, walks in series], marked),
        Axis(0, edges[-1], round_ticks(0, edges[-1], 8, least_step=5)),
        Axis(0, 1.04 * tallest),
        [*lines, short_walk],
        bands=bands,
    )


def walk_histogram(series: Series, neighbours: Sequence[Walks], who: str, marked: float) -> Plot:
    """With its axes and key, and each mean, 75th percentile and longest walk on a line above."""
    plot = small_histogram(series, neighbours, marked)
    tallest, lines, dots = plot.y.high, list(plot.lines), []
    for row, (_, colour, walks) in enumerate(series):
        height = tallest * (1 + _MARK_ROW * (len(series) - row))
        figures = (walks.mean, walks.upper_quartile, walks.longest)
        marks = [
            Dot(minutes, height, colour, shape, tip=minutes_tip(title, minutes))
            for (shape, title), minutes in zip(WALK_MARKS.items(), figures, strict=True)
            if minutes is not None
        ]
        lines.append(Line([(mark.x, height) for mark in marks], colour, 1))
        dots += marks
    top, ticks = tallest * (1 + _MARK_ROW * (len(series) + 0.5)), round_ticks(0, tallest, 4)
    return replace(
        plot,
        x=replace(plot.x, title=MINUTES),
        y=Axis(0, top, ticks, ".0%" if ticks[1] >= 0.01 else ".1%", share_of(who)),
        lines=lines,
        dots=dots,
        key=[KeyEntry(series_name(name, walks), colour) for name, colour, walks in series],
    )


def _steps(edges: Floats, shares: Floats, colour: str, tint: float) -> Line:
    corners = zip(np.repeat(edges, 2), [0, *np.repeat(shares, 2), 0], strict=True)
    if colour == TODAY:
        return Line(list(corners), colour, 0, fill=0.5)
    return Line(list(corners), colour, 1.75, fill=tint)


def share_of(who: str) -> str:
    return gettext("Share of {who}", who=who)


def series_name(name: str, walks: Walks) -> str:
    return gettext("{name} (none)", name=name) if walks.longest is None else name


def bin_tip(start: float, end: float, shares: Mapping[str, float]) -> str:
    lines = [
        gettext("{name}: {share:.1%}", name=name, share=share) for name, share in shares.items()
    ]
    return joined([gettext("{start:g} to {end:g} min", start=start, end=end), *lines], "\n")


def minutes_tip(title: str, minutes: float) -> str:
    return gettext("{title}: {minutes:.1f} min", title=title, minutes=minutes)


def histogram_description(series: Sequence[tuple[str, Walks]], minutes: float) -> str:
    shares = [
        gettext(
            "{name}: {share} within {minutes:g} minutes.",
            name=name,
            share=percent(walks.share(walks.within(minutes))),
            minutes=minutes,
        )
        for name, walks in series
    ]
    return joined([gettext("A histogram of walking times."), *shares])
