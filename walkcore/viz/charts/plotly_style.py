"""The look of the research pages' Plotly charts."""

from typing import Any

import plotly.graph_objects as go

from walkcore.viz.palette import MUTED, RULE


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
