"""The diminishing-returns curves, solved in the background so that they never hold up the map."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import streamlit as st

from walkcore.analysis.curve import CurvePoint, curve_point, curve_steps, with_plain_budget
from walkcore.jobs.solves import Question
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import best_known
from walkcore.ui.state.plans import Shown
from walkcore.ui.state.stepwise import Stepwise
from walkcore.ui.widgets.sections import chart, chart_title
from walkcore.viz.charts.plans import Curve, curve_of, score_curves, walk_curves

KEPT_PER_VISITOR = 12

# One worker for all visitors, which leaves a core for their maps.
_WORKER = ThreadPoolExecutor(1, thread_name_prefix="curves")


def pause_curves() -> None:
    """Call first on a page: a moved control gets the processor before any curve does."""
    for job in st.session_state.get("curve_jobs", {}).values():
        job.pause()


def show_curves(sides: Sequence[tuple[str, str, Shown]], *, slide_px: int = 0) -> None:
    """A curve for each (name, colour, plan), or their progress until all are solved.

    With `slide_px`, just the score, that high and in large type.
    """
    jobs = [_job(shown) for _, _, shown in sides]
    if any(job.share_done < 1 for job in jobs):
        _wait_for(jobs)
        return
    curves = [
        curve_of(name, colour, shown.outcome, job.answers)
        for (name, colour, shown), job in zip(sides, jobs, strict=True)
    ]
    if slide_px:
        large = {"height": slide_px, "font_size": 22, "margin_t": 60}
        axes = {"xaxis_title_font_size": 22, "yaxis_title_font_size": 22}
        chart(score_curves(curves).update_layout(**large, **axes), "score-curve")
        return
    for number, budget in enumerate(dict.fromkeys(curve.budget for curve in curves)):
        _pair_of_charts([curve for curve in curves if curve.budget == budget], number)


def _pair_of_charts(curves: Sequence[Curve], number: int) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        chart_title("Score, and the gain of each step" if len(curves) == 1 else "Score")
        chart(score_curves(curves), f"score-curve:{number}")
    with right:
        chart_title("Mean walk" + " (A solid, B dotted)" * (len(curves) > 1))
        chart(walk_curves(curves), f"walk-curve:{number}")


def _job(shown: Shown) -> Stepwise[CurvePoint]:
    question = replace(shown.question, method=shown.question.method.live)
    steps = curve_steps(question.instance, with_plain_budget(question.scenario, shown.optimised))
    jobs: dict[object, Stepwise[CurvePoint]] = st.session_state.setdefault("curve_jobs", {})
    key = (question.instance.digest, steps, question.method)
    jobs[key] = job = jobs.pop(key, None) or Stepwise(_WORKER, steps, partial(_point, question))
    if len(jobs) > KEPT_PER_VISITOR:
        del jobs[next(iter(jobs))]
    return job


def _point(question: Question, scenario: Scenario) -> CurvePoint:
    result = best_known(question.instance, scenario, question.method)
    return curve_point(question.instance, scenario, result)


@st.fragment(run_every=0.5)
def _wait_for(jobs: Sequence[Stepwise[CurvePoint]]) -> None:
    share = min(job.share_done for job in jobs)
    if share == 1:
        st.rerun()
    for job in jobs:
        job.resume()
    with st.container(height=380, border=False):
        st.progress(
            sum(job.share_done for job in jobs) / len(jobs), "Finding a plan for each budget…"
        )
