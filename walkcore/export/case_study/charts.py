"""The case study's charts."""

import pandas as pd

from walkcore.export.case_study.tables import in_method_order, rows_of, run_name
from walkcore.model.score import CURVE_METRES, CURVE_POINTS
from walkcore.study.walks import LINES
from walkcore.text.names import K_TITLE, walk_title
from walkcore.viz.charts.curves import step_labels
from walkcore.viz.charts.plot import (
    Axis,
    Dot,
    KeyEntry,
    Line,
    Plot,
    log_axis,
    numbered_entry,
    round_ticks,
)
from walkcore.viz.palette import OTHER_PLAN, PLAN, QUIET, RULE

_Series = dict[KeyEntry, list[tuple[float, float, str]]]  # each point's x, y and tooltip


def score_curve() -> Plot:
    points = list(zip(CURVE_METRES, CURVE_POINTS, strict=True))
    dots = [Dot(x, y, PLAN, label=f"{y:g}", tip=f"{x:,g} m scores {y:g}") for x, y in points]
    walk = Axis(-100, 2800, CURVE_METRES, title="Weighted walk, in metres")
    score = Axis(-4, 112, range(0, 101, 20), title="Score")
    line = Line([*points, (walk.high, 0)], PLAN, 2.5)
    return Plot("The score of each length of walk", walk, score, [line], dots)


def solving_times(methods: pd.DataFrame, choice: str) -> Plot:
    """A method keeps its colour and marker, and the axes their range, in both choice models."""
    methods = methods.assign(seconds=methods["seconds"].clip(lower=1e-4))
    series = {
        numbered_entry(run_name(*method), number): [
            (
                row.group,
                row.seconds,
                f"group {row.group}, {row.seconds:,.4g} s over {row.runs} runs",
            )
            for row in rows_of(methods[methods["choice"] == choice], method).itertuples()
        ]
        for number, method in enumerate(in_method_order(methods))
    }
    seconds = log_axis(methods["seconds"].tolist(), "Seconds (each step is tenfold)")
    return _line_chart(series, Axis(0.7, 4.3, range(1, 5), title="Size group"), seconds)


def mean_score_curve(means: pd.DataFrame, choice: str) -> Plot:
    rows = means[means["choice"] == choice]
    steps = step_labels(rows["score"].tolist())
    dots = [
        Dot(k, score, PLAN, label=step, tip=f"k = {k}: score {score:.1f} {step}".strip())
        for k, score, step in zip(rows["k"], rows["score"], steps, strict=True)
    ]
    low, high = means["score"].min() - 3, means["score"].max() + 3
    score = Axis(low, high, round_ticks(low, min(high, 100), 6), title="Mean score")
    line = Line([(dot.x, dot.y) for dot in dots], PLAN, 2.5)
    return Plot("The mean score at each k", _k_axis(means), score, [line], dots)


def mean_walk_curves(walks: pd.DataFrame, choice: str) -> Plot:
    series = {
        numbered_entry(walk_title(*line), LINES.index(line)): [
            (k, metres, f"k = {k}, {metres:,.0f} m; {none:,.0f} have none within reach")
            for k, metres, none in rows[["k", "mean_metres", "none_in_reach"]]
            .dropna()
            .itertuples(index=False)
        ]
        for line, rows in walks[walks["choice"] == choice].groupby(["category", "rank"])
    }
    high = 1.08 * walks["mean_metres"].fillna(0).max() + 1
    metres = Axis(0, high, round_ticks(0, high, 6), title="Mean walk, in metres")
    return _line_chart(series, _k_axis(walks), metres)


def rules_apart(both: pd.DataFrame, column: str, title: str) -> Plot:
    """A dumbbell chart: each area's value under paper rules, joined to that under planner rules."""
    key = {
        f"{column}_paper": KeyEntry("Paper rules", OTHER_PLAN, "diamond"),
        f"{column}_planner": KeyEntry("Planner rules", PLAN, "circle"),
    }
    lines, dots = [], []
    for at, (_, row) in enumerate(both.iterrows()):
        known = [(x, *key[side]) for side, x in row[list(key)].dropna().items()]
        lines.append(Line([(x, at) for x, *_ in known], QUIET))
        for x, rules, colour, shape in known:
            dots.append(Dot(x, at, colour, shape, tip=f"{rules}: {row['name']}, {x:.1f}"))
    high = 1.05 * max([1, *(dot.x for dot in dots)])
    values = Axis(-high / 40, high, round_ticks(0, high, 6), title=title)
    names = [name if len(name) < 23 else f"{name[:21]}…" for name in both["name"]]
    areas = Axis(len(both) - 0.4, -0.6, range(len(both)), names=names)
    grid = [Line([(x, areas.low), (x, areas.high)], RULE, 1) for x in values.ticks]
    description = f"{title} of each area under both sets of rules"
    return Plot(description, values, areas, grid + lines, dots, key=list(key.values()))


def _line_chart(series: _Series, x: Axis, y: Axis) -> Plot:
    lines = [Line([point[:2] for point in points], key.colour) for key, points in series.items()]
    dots = [
        Dot(across, up, colour, shape, tip=f"{name}: {tip}")
        for (name, colour, shape), points in series.items()
        for across, up, tip in points
    ]
    key = [entry for entry, points in series.items() if points]
    return Plot(f"{y.title}, by {x.title.lower()}", x, y, lines, dots, key=key)


def _k_axis(table: pd.DataFrame) -> Axis:
    last = int(table["k"].max())
    return Axis(-0.4, last + 0.4, range(0, last + 1, 1 + last // 16), title=K_TITLE)
