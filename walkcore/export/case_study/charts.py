"""The case study's figures."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from walkcore.export.case_study.tables import in_method_order, rows_of
from walkcore.model.score import CURVE_METRES, CURVE_POINTS
from walkcore.study.walks import LINES
from walkcore.text.case_study import run_name
from walkcore.text.names import K_TITLE, walk_title
from walkcore.viz.charts.curves import step_labels
from walkcore.viz.charts.plotly_style import figure
from walkcore.viz.html.markup import chart_text
from walkcore.viz.palette import CATEGORY_LINES, OTHER_PLAN, PLAN


def score_curve() -> go.Figure:
    trace = {
        "x": [*CURVE_METRES, 2800],
        "y": [*CURVE_POINTS, 0],
        "text": [f"{points:g}" for points in CURVE_POINTS],
        "mode": "lines+markers+text",
        "textposition": "top right",
        "line": {"color": PLAN, "width": 2.5},
        "marker": {"size": [7] * len(CURVE_METRES) + [0], "opacity": 1},
        "cliponaxis": False,
        "hovertemplate": "%{x:,} m scores %{y}<extra></extra>",
    }
    x = {"title_text": "Weighted walk, in metres", "tickvals": CURVE_METRES, "tickformat": ","}
    y = {"title_text": "Score", "range": [-4, 106]}
    return figure([trace], height=260, x=x, y=y, showlegend=False)


def solving_times(methods: pd.DataFrame, choice: str) -> go.Figure:
    """A method keeps its colour and marker, and the axes their range, in both choice models."""
    traces = []
    for number, method in enumerate(in_method_order(methods)):
        rows = rows_of(methods[methods["choice"] == choice], method)
        traces.append(
            {
                "name": run_name(*method),
                "x": rows["group"].tolist(),
                "y": rows["seconds"].clip(lower=1e-4).tolist(),
                "customdata": rows["runs"].tolist(),
                "hovertemplate": "Group %{x}: %{y:.3r} s over %{customdata} runs",
                **_line(number),
            }
        )
    powers = np.log10(methods["seconds"].clip(lower=1e-4))
    low, high = math.floor(powers.min()), math.floor(powers.max()) + 1
    ticks = [10.0**power for power in range(low, high + 1)]
    y = {"type": "log", "range": [low - 0.1, high + 0.1], "tickvals": ticks}
    y |= {"title_text": "Seconds (each step is tenfold)", "ticktext": [f"{t:g}" for t in ticks]}
    x = {"title_text": "Size group", "dtick": 1, "range": [0.7, 4.3]}
    return figure(traces, height=320, x=x, y=y)


def mean_score_curve(means: pd.DataFrame, choice: str) -> go.Figure:
    rows = means[means["choice"] == choice]
    trace = {
        "x": rows["k"].tolist(),
        "y": rows["score"].tolist(),
        "text": step_labels(rows["score"].tolist()),
        "mode": "lines+markers+text",
        "textposition": "top left",
        "line": {"color": PLAN, "width": 2.5},
        "cliponaxis": False,
        "hovertemplate": "k = %{x}: score %{y:.1f} %{text}<extra></extra>",
    }
    y = {"title_text": "Mean score", "range": [means["score"].min() - 3, means["score"].max() + 3]}
    return figure([trace], height=290, x=_k_axis(means), y=y, showlegend=False)


def mean_walk_curves(walks: pd.DataFrame, choice: str) -> go.Figure:
    traces = [
        {
            "name": walk_title(name, rank),
            "x": rows["k"].tolist(),
            "y": rows["mean_metres"].tolist(),
            "customdata": rows["none_in_reach"].tolist(),
            "hovertemplate": "k = %{x}: %{y:,.0f} m; %{customdata:,.0f} have none within reach",
            **_line(LINES.index((name, rank))),
        }
        for (name, rank), rows in walks[walks["choice"] == choice].groupby(["category", "rank"])
    ]
    longest = walks["mean_metres"].fillna(0).max()
    y = {"title_text": "Mean walk, in metres", "range": [0, 1.08 * longest + 1], "tickformat": ","}
    return figure(traces, height=310, x=_k_axis(walks), y=y)


def rules_apart(both: pd.DataFrame, column: str, title: str) -> go.Figure:
    """A line for each area, from its value under paper rules to that under planner rules."""
    rows = list(range(len(both)))
    names = [chart_text(name) for name in both["name"]]
    ends = zip(both[f"{column}_paper"], both[f"{column}_planner"], strict=True)
    traces: list[dict[str, Any]] = [
        {
            "x": [value for pair in ends for value in (*pair, None)],
            "y": [at for row in rows for at in (row, row, None)],
            "mode": "lines",
            "line": {"color": "#b9c2cb", "width": 2},
            "showlegend": False,
            "hoverinfo": "skip",
        }
    ]
    for rules, colour, symbol in (("paper", OTHER_PLAN, "diamond"), ("planner", PLAN, "circle")):
        traces.append(
            {
                "name": f"{rules.title()} rules",
                "x": both[f"{column}_{rules}"].tolist(),
                "y": rows,
                "text": names,
                "mode": "markers",
                "marker": {"color": colour, "symbol": symbol, "size": 9},
                "cliponaxis": False,
                "hovertemplate": "%{text}: %{x:.1f}",
            }
        )
    short = [chart_text(n if len(n) < 23 else f"{n[:21]}…") for n in both["name"]]
    y = {"tickvals": rows, "ticktext": short, "range": [len(rows) - 0.4, -0.6], "tickfont_size": 12}
    x = {"title_text": title, "rangemode": "tozero", "showgrid": True}
    legend = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
    return figure(traces, height=110 + 18 * len(rows), x=x, y=y, legend=legend)


def _line(number: int) -> dict[str, Any]:
    colour = CATEGORY_LINES[number % len(CATEGORY_LINES)]
    marker = {"size": 8, "symbol": number % 7}
    return {"mode": "lines+markers", "line": {"color": colour}, "marker": marker}


def _k_axis(table: pd.DataFrame) -> dict[str, Any]:
    last = int(table["k"].max())
    return {"title_text": K_TITLE, "dtick": 1 + last // 16, "range": [-0.4, last + 0.4]}
