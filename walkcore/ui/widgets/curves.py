"""The diminishing-returns curves, solved in the background so that they never hold up the map."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from walkcore.analysis.curve import CurvePoint, curve_point, curve_steps, with_plain_budget
from walkcore.hosting import live_solve_cap
from walkcore.jobs.job import Job
from walkcore.model.notes import Note
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import best_known
from walkcore.planning.request import Request
from walkcore.text.charts import MEASURES
from walkcore.text.notes import sentence
from walkcore.text.progress import cut_short_notes, is_cut_short
from walkcore.ui.state.background import steps_in_background, this_visitor
from walkcore.ui.state.plans import PlanOnScreen
from walkcore.ui.widgets.page import small_print
from walkcore.ui.widgets.waiting import answers_of, wait_for_steps
from walkcore.viz.charts.curves import Curve, curve_of, score_curves, small_score_curve, walk_curves
from walkcore.viz.charts.plot import plot_html
from walkcore.viz.html.markup import chart_row_html, panel_title_html
from walkcore.viz.palette import PLAN

_Step = tuple[CurvePoint, bool]  # and whether the cap on live methods cut its search short


def show_small_curve(plan: PlanOnScreen) -> None:
    """The objective alone, in whatever room there is."""
    is_coverage = plan.request.scenario.objective == "coverage"
    st.html(
        panel_title_html("How many are enough" + (", in percent covered" if is_coverage else ""))
    )
    for curve in _curves([("", PLAN, plan)]):
        st.html(plot_html(small_score_curve(curve)))


def show_curve_slide(plan: PlanOnScreen) -> None:
    for curve in _curves([("", PLAN, plan)]):
        st.html(plot_html(score_curves([curve])))


def show_curves(sides: Sequence[tuple[str, str, PlanOnScreen]]) -> None:
    """The objective and the walks of each (name, colour, plan). Like budgets share their charts."""
    with st.container():
        curves = _curves(sides, "in detail")
        for budget in dict.fromkeys(curve.budget for curve in curves):
            alike = [curve for curve in curves if curve.budget == budget]
            title, walks = "{}, and the gain of each step", "Mean walk"
            if len(alike) > 1:
                title, walks = "{}", "Mean walk (A solid, B dashed)"
            plots = {
                title.format(MEASURES[objective]): score_curves(
                    [replace(curve, objective=objective) for curve in alike]
                )
                for objective in dict.fromkeys(curve.objective for curve in alike)
            }
            plots[walks] = walk_curves(alike)
            st.html(chart_row_html([(name, plot_html(plot)) for name, plot in plots.items()]))


def _curves(sides: Sequence[tuple[str, str, PlanOnScreen]], where: str = "") -> list[Curve]:
    """Empty until all are solved. Meanwhile this draws their progress."""
    steps = [steps_in_background(*_steps(plan)) for _, _, plan in sides]
    jobs = [job for side in steps for job in side]
    if not wait_for_steps(jobs, "Finding a plan for each budget…", where):
        return []
    for note in _notes(answers_of(jobs)):
        small_print(sentence(note))
    return [
        curve_of(name, colour, plan.outcome, [point for point, _ in answers_of(side)])
        for (name, colour, plan), side in zip(sides, steps, strict=True)
    ]


def curve_finder(plan: PlanOnScreen) -> Callable[[], tuple[list[CurvePoint], list[Note]]]:
    """For a download, which is made outside the page: its curve takes turns like the page's."""
    visitor = this_visitor()

    def find() -> tuple[list[CurvePoint], list[Note]]:
        steps = visitor.wait_for_steps(*_steps(plan))
        return [point for point, _ in steps], _notes(steps)

    return find


def _notes(steps: Sequence[_Step]) -> list[Note]:
    return cut_short_notes([was_cut for _, was_cut in steps])


def _steps(plan: PlanOnScreen) -> tuple[Hashable, list[Callable[[Job[_Step]], _Step]]]:
    """The curve's key, and the work for each budget."""
    request = plan.request.with_method(plan.request.method.live)
    budgets = curve_steps(request.instance, with_plain_budget(request.scenario, plan.optimised))
    key = ("curve", request.instance.digest, budgets, request.method)
    return key, [partial(_point, request, scenario) for scenario in budgets]


def _point(request: Request, scenario: Scenario, job: Job[_Step]) -> _Step:
    step = request.with_scenario(scenario)
    result = best_known(step, cancel=job.cancelled, cap=live_solve_cap())
    return curve_point(step.instance, step.scenario, result), is_cut_short(result)
