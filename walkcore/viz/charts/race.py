"""Solvers side by side: their progress as a chart, and their results as a table."""

from collections.abc import Sequence
from typing import Any, Protocol

import plotly.graph_objects as go
from markupsafe import Markup

from walkcore.analysis.proofs import judged_by
from walkcore.model.result import Result
from walkcore.solvers.method import Method
from walkcore.text.provenance import how_run_ended, method_name, verdict
from walkcore.viz.charts.plotly_style import figure
from walkcore.viz.html.markup import table_html
from walkcore.viz.palette import CATEGORY_LINES


class _Request(Protocol):
    @property
    def method(self) -> Method: ...


class Entrant(Protocol):
    """What the race reads of a solve, which may still be running."""

    @property
    def request(self) -> _Request: ...
    @property
    def trace(self) -> Sequence[tuple[float, float | None, float | None]]: ...
    @property
    def result(self) -> Result | None: ...
    @property
    def error(self) -> str | None: ...
    @property
    def began(self) -> float | None: ...
    @property
    def seconds(self) -> float: ...
    @property
    def is_over(self) -> bool: ...


def job_name(job: Entrant) -> str:
    return method_name(job.request.method.name, job.request.method.solver)


def race_chart(jobs: Sequence[Entrant]) -> go.Figure:
    """Each job's best score (solid) and bound (dashed), as steps in time."""
    traces: list[dict[str, Any]] = []
    for number, job in enumerate(jobs):
        points = list(job.trace)
        if not points:
            continue
        now = job.result.seconds if job.result else 0.0 if job.is_over else job.seconds
        points.append((max(now, points[-1][0]), *points[-1][1:]))
        seconds, scores, bounds = zip(*points, strict=True)
        for values, dash, noun in ((scores, "solid", "best plan"), (bounds, "dash", "bound")):
            traces.append(
                {
                    "type": "scatter",
                    "name": job_name(job),
                    "legendgroup": job_name(job),
                    "showlegend": dash == "solid",
                    "x": [max(at, 0.001) for at in seconds],
                    "y": values,
                    "mode": "lines+markers",
                    "line": {"shape": "hv", "dash": dash, "color": CATEGORY_LINES[number % 7]},
                    "marker": {"symbol": number % 7, "size": [0] * (len(points) - 1) + [10]},
                    "hovertemplate": f"%{{x:.2f}} s: {noun} %{{y:.3f}}",
                }
            )
    clock = {"title_text": "Seconds (each step is ten times the last)", "type": "log", "dtick": 1}
    return figure(traces, height=340, x=clock, y={"title_text": "Score"})


def race_table(jobs: Sequence[Entrant], known: Result | None) -> Markup:
    """The plans are judged by the tightest bound, which may be that of an earlier, `known` one."""
    best = max((job.result.score for job in jobs if job.result), default=0.0)
    results = [*(job.result for job in jobs), known]
    bounded = [result for result in results if result and result.gap is not None]
    proof = min(bounded, key=lambda result: result.by_objective.bound or 0, default=None)
    rows = []
    for job in jobs:
        result = job.result
        if result is None or (result.found_by == "greedy" and result.method != "greedy"):
            rows.append([job_name(job), _without_plan(job), *["–"] * 7])
            continue
        rows.append(
            [
                job_name(job),
                how_run_ended(result),
                verdict(result if proof is None else judged_by(result, proof)),
                f"{result.score:.3f}",
                f"{1 - result.score / best if best else 0:.3%}",
                "–" if result.gap is None else f"{result.gap:.3%}",
                f"{result.seconds:.3f} s" if result.seconds < 0.1 else f"{result.seconds:.2f} s",
                *(f"{size:,}" if size else "–" for size in (result.variables, result.constraints)),
            ]
        )
    header = ["Method", "Run", "Plan", "Score", "Error", "Gap", "Time", "Variables", "Constraints"]
    return table_html(header, rows, set(range(3, 9)))


def _without_plan(job: Entrant) -> str:
    if job.result is not None:
        return how_run_ended(job.result)
    if job.is_over:
        return "Could not run" if job.error else "Cancelled"
    return "Waiting its turn" if job.began is None else f"Working, {job.seconds:.0f} s"
