"""Walking-time histograms and diminishing-returns curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from walkcore.analysis.curve import (
    CurvePoint,
    plan_position,
    with_plain_budget,
    with_plan_point,
)
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.walks import Walks
from walkcore.model.arrays import Floats
from walkcore.model.score import SHORT_WALK_MINUTES
from walkcore.text.names import budget_title, walk_title
from walkcore.text.words import shown_gain
from walkcore.viz.html.markup import chart_text
from walkcore.viz.palette import CATEGORY_LINES, INK, MUTED, RULE, TODAY, rgb


@dataclass(frozen=True)
class Curve:
    name: str
    colour: str
    points: Sequence[CurvePoint]
    scenario_position: float | None  # the point to ring
    budget: str  # what the points' k counts


def step_labels(scores: Sequence[float]) -> list[str]:
    """What each point of a curve gains over the one before it."""
    return ["", *(f"{shown_gain(before, after):+.1f}" for before, after in pairwise(scores))]


def curve_of(name: str, colour: str, outcome: Outcome, points: Sequence[CurvePoint]) -> Curve:
    title = budget_title(with_plain_budget(outcome.scenario, outcome.result))
    return Curve(name, colour, with_plan_point(points, outcome), plan_position(outcome), title)


def histogram_edges(everything: Sequence[Walks]) -> Floats:
    longest = max(walks.longest or 0 for walks in everything)
    width = 1 if longest <= 16 else 2 * math.ceil(longest / 80)
    return np.arange(0.0, max(longest, SHORT_WALK_MINUTES + 2) + width, width)


def walk_histogram(
    series: Sequence[tuple[str, str, Walks]], neighbours: Sequence[Walks], who: str
) -> go.Figure:
    """Overlaid (name, colour, walks), on axes that hold all the `neighbours` too."""
    edges = histogram_edges(neighbours)
    width = int(edges[1])
    traces, shapes = [], [_upright(SHORT_WALK_MINUTES, INK, "dash")]
    for row, (name, colour, walks) in enumerate(series):
        shares = walks.histogram(edges)
        fill = "rgba({}, {}, {}, {})".format(*rgb(colour), 0.35 if colour == TODAY else 0.16)
        traces.append(
            {
                "type": "scatter",
                "name": chart_text(f"{name} (none)" if walks.longest is None else name),
                "x": [0.0, *edges.tolist()],
                "y": [0.0, *shares.tolist(), 0.0],
                "customdata": [width, *(edges + width).tolist()],
                "mode": "lines",
                "line": {"shape": "hv", "color": colour, "width": 1 if colour == TODAY else 2},
                "fill": "tozeroy",
                "fillcolor": fill,
                "hovertemplate": "%{x} to %{customdata} min: %{y:.1%}",
            }
        )
        traces.append(_summary_marks(name, colour, walks, row))
    note = {
        "x": SHORT_WALK_MINUTES,
        "y": 1.03,
        "yref": "paper",
        "xanchor": "left",
        "showarrow": False,
    }
    return figure(
        traces,
        height=270,
        x={"title_text": "Minutes on foot", "range": [0, edges[-1]], "dtick": 5 * (1 + width // 4)},
        y={
            "title_text": f"Share of {who}",
            "tickformat": ".0%",
            "range": [0, max(0.01, *(1.05 * w.histogram(edges).max() for w in neighbours))],
            "domain": [0, 0.76],
        },
        yaxis2={
            "domain": [0.78, 0.93],
            "range": [len(series) - 0.5, -0.5],
            "visible": False,
            "fixedrange": True,
        },
        shapes=shapes,
        annotations=[{**note, "text": f"{SHORT_WALK_MINUTES} min"}],
    )


def _summary_marks(name: str, colour: str, walks: Walks, row: int) -> dict[str, Any]:
    """Mean, 75th percentile and longest walk, on a line above the histogram."""
    return {
        "type": "scatter",
        "name": chart_text(name),
        "showlegend": False,
        "yaxis": "y2",
        "x": [walks.mean, walks.upper_quartile, walks.longest],
        "y": [row] * 3,
        "text": ["Mean", "75th percentile", "Longest"],
        "mode": "lines+markers",
        "line": {"color": colour, "width": 1},
        "marker": {"symbol": ["circle", "diamond", "square"], "size": [8, 8, 7], "opacity": 1},
        "cliponaxis": False,
        "hovertemplate": "%{text}: %{x:.1f} min",
    }


def score_curves(curves: Sequence[Curve]) -> go.Figure:
    """Score against k. A lone curve is labelled with the gain of each step."""
    traces = []
    for number, curve in enumerate(curves):
        k, scores = [p.k for p in curve.points], [p.score for p in curve.points]
        labelled = len(curves) == 1 and len(k) <= 16
        traces.append(
            {
                "type": "scatter",
                "name": chart_text(curve.name),
                "x": k,
                "y": scores,
                "text": step_labels(scores),
                "mode": "lines+markers+text" if labelled else "lines+markers",
                "textposition": "top left",
                "line": {"color": curve.colour, "width": 2.5},
                "marker": {"size": 7, "symbol": "diamond" if number else "circle"},
                "cliponaxis": False,
                "hovertemplate": "%{x:,}: score %{y:.1f} %{text}",
                "showlegend": len(curves) > 1,
            }
        )
        if curve.scenario_position in k:
            traces.append(
                {
                    "type": "scatter",
                    "name": "The plan on the map",
                    "x": [curve.scenario_position],
                    "y": [scores[k.index(curve.scenario_position)]],
                    "mode": "markers",
                    "marker": {
                        "size": 16,
                        "symbol": "circle-open",
                        "color": INK,
                        "line": {"width": 2},
                    },
                    "hoverinfo": "skip",
                    "showlegend": number == len(curves) - 1,
                }
            )
    return figure(traces, height=340, x=_k_axis(curves), y={"title_text": "Score"})


def walk_curves(curves: Sequence[Curve]) -> go.Figure:
    """Mean walk against k: a colour and a marker per amenity; the second curve is dotted."""
    traces: list[dict[str, Any]] = []
    lines = list(dict.fromkeys(line for c in curves for line in c.points[0].mean_minutes))
    for number, curve in enumerate(curves):
        for name, rank in curve.points[0].mean_minutes:
            label = chart_text(walk_title(name, rank))
            traces.append(
                {
                    "type": "scatter",
                    "name": label,
                    "legendgroup": label,
                    "showlegend": all(trace["name"] != label for trace in traces),
                    "x": [point.k for point in curve.points],
                    "y": [point.mean_minutes[name, rank] for point in curve.points],
                    "mode": "lines+markers",
                    "line": {
                        "color": CATEGORY_LINES[lines.index((name, rank)) % len(CATEGORY_LINES)],
                        "dash": "dot" if number else "solid",
                    },
                    "marker": {"size": 7, "symbol": lines.index((name, rank)) % 7},
                    "meta": [chart_text(curve.name)],
                    "hovertemplate": "%{x:,}: %{y:.1f} min (%{meta[0]})",
                }
            )
    minutes = {"title_text": "Mean minutes on foot", "rangemode": "tozero"}
    return figure(traces, height=340, x=_k_axis(curves), y=minutes)


def _k_axis(curves: Sequence[Curve]) -> dict[str, Any]:
    first, last = min(c.points[0].k for c in curves), max(c.points[-1].k for c in curves)
    margin = max(last - first, 1) / 22
    ticks = {"dtick": 1} if isinstance(last, int) and last <= 16 else {}
    return {
        "title_text": chart_text(curves[0].budget),
        "range": [first - margin, last + margin],
        **ticks,
    }


def _upright(x: float, colour: str, dash: str) -> dict[str, Any]:
    line = {"color": colour, "dash": dash, "width": 1.5}
    return {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}


def figure(
    traces: list[dict[str, Any]], *, height: int, x: dict[str, Any], y: dict[str, Any], **more: Any
) -> go.Figure:
    axis = {
        "title_font_size": 13,
        "fixedrange": True,
        "automargin": True,
        "zeroline": False,
        "gridcolor": RULE,
    }
    layout = {
        "template": {},
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "font": {"family": "Source Sans, Arial, sans-serif", "size": 13, "color": MUTED},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "showlegend": True,
        "plot_bgcolor": "white",
        "xaxis": {**axis, "showgrid": False, "linecolor": MUTED, "ticks": "outside", **x},
        "yaxis": {**axis, **y},
    }
    return go.Figure(traces, layout | more)
