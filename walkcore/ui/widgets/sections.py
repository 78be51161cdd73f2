"""The sections under a plan's map: walks, curves, who gains, new homes and robustness."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from walkcore.features.objectives import DISPLAYS
from walkcore.features.plan.batches import cut_short_notes, is_cut_short
from walkcore.features.plan.curve import CurvePoint, curve_point, curve_steps, with_plain_budget
from walkcore.features.plan.curve_chart import (
    Curve,
    curve_of,
    score_curves,
    small_score_curve,
    walk_curves,
)
from walkcore.features.plan.explanations import price_of_favouring
from walkcore.features.plan.groups import even_handed, is_weighted
from walkcore.features.plan.notes import sentence
from walkcore.features.plan.robustness import (
    other_weightings,
    robustness,
    robustness_explained,
    robustness_html,
)
from walkcore.features.plan.table import groups_table, walks_table
from walkcore.model.categories import in_catalogue_order
from walkcore.model.instance import Instance
from walkcore.model.result import Note, Result
from walkcore.model.scenario import Scenario
from walkcore.render.charts.histograms import walk_histogram
from walkcore.render.charts.plot import plot_html
from walkcore.render.html import chart_row_html, chart_title_html, panel_title_html, paragraph_html
from walkcore.render.palette import PLAN
from walkcore.render.words import category_title, weights_are_estimates, who
from walkcore.service.answers import answer, best_known
from walkcore.service.effects import plan_shift, without_developments
from walkcore.service.jobs.queue import Job
from walkcore.service.notes import residents_note, shift_note
from walkcore.service.outcome import Outcome, Situation, outcome_of
from walkcore.service.request import Request
from walkcore.settings import live_solve_cap
from walkcore.ui.state.background import in_background, steps_in_background, this_visitor
from walkcore.ui.state.plans import PlanOnScreen, live_result
from walkcore.ui.widgets.page import answers_of, lead, small_print, wait_for_steps

_Step = tuple[CurvePoint, bool]  # and whether the cap on live methods cut its search short

_Trial = tuple[Scenario, Result]


def chart_title(title: str) -> None:
    st.html(chart_title_html(title))


def walking_times(
    outcomes: Sequence[Outcome], series: Sequence[tuple[str, str, Situation]]
) -> None:
    """A histogram and its figures for each category, over the (name, colour, situation) given."""
    counted = who(*(outcome.instance for outcome in outcomes))
    everything = [walks for _, _, found in series for walks in found.nearest.values()]
    tabled = sorted({outcome.scenario.within for outcome in outcomes})
    estimated = any(weights_are_estimates(outcome.instance) for outcome in outcomes)
    marked, charts = outcomes[0].scenario.within, []
    for name in in_catalogue_order(name for _, _, found in series for name in found.nearest):
        walks = [(n, c, found.nearest[name]) for n, c, found in series if name in found.nearest]
        table = walks_table(
            {label: found for label, _, found in walks}, tabled, estimated=estimated
        )
        histogram = plot_html(walk_histogram(walks, everything, counted, marked))
        charts.append((category_title(name), histogram + table))
    st.html(chart_row_html(charts))


def show_small_curve(plan: PlanOnScreen) -> None:
    """The objective alone, in whatever room there is."""
    st.html(panel_title_html(DISPLAYS[plan.request.scenario.objective].sentence("curve_title")))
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
                title.format(DISPLAYS[objective].sentence("measure")): score_curves(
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


def show_robustness(instance: Instance, scenario: Scenario, result: Result) -> None:
    key, weightings = ("robustness", instance.digest, scenario.key), other_weightings(scenario)
    chosen = [placement for placement in result.placements if not placement.pinned]
    lead(robustness_explained(any_chosen=bool(chosen), any_weightings=bool(weightings)))
    with st.container():
        if not (chosen and weightings):
            return
        if st.session_state.get("robustness:asked") != key:
            ask = partial(st.session_state.update, {"robustness:asked": key})
            st.button(f"Try {len(weightings)} other weightings", "robustness:start", on_click=ask)
            return
        jobs = steps_in_background(key, [partial(_try, instance, other) for other in weightings])
        if wait_for_steps(jobs, "Finding a plan for each weighting…"):
            trials = answers_of(jobs)
            st.html(robustness_html(robustness(instance, result.placements, trials)))
            for note in cut_short_notes([is_cut_short(found) for _, found in trials]):
                small_print(sentence(note))


def _try(instance: Instance, weighting: Scenario, job: Job[_Trial]) -> _Trial:
    request = Request(instance, weighting)
    return weighting, answer(request, cache=False, cancel=job.cancelled, cap=live_solve_cap())


def who_gains(plan: PlanOnScreen) -> None:
    question, price = plan.request, ""
    if is_weighted(question.scenario) and plan.outcome.result is plan.optimised:
        even = replace(question, scenario=even_handed(question.scenario, plan.optimised))
        other = outcome_of(even.instance, even.scenario, live_result(even))
        price = paragraph_html(price_of_favouring(plan.outcome, other), "finding")
    st.html(groups_table(plan.outcome) + price)


def show_effect_of_homes(plan: PlanOnScreen) -> None:
    """The plan without them is a second solve, so it is left to the background."""
    outcome, scenario = plan.outcome, plan.request.scenario
    if not scenario.added_homes:
        return
    residents = residents_note(outcome.instance, scenario, outcome.result.placements)
    st.html(paragraph_html(sentence(residents), "detail"))
    without = Request(outcome.instance, without_developments(scenario), plan.request.method.live)
    job = in_background(
        ("without homes", without.key, without.scenario),
        lambda job: best_known(without, cancel=job.cancelled, cap=live_solve_cap()),
    )
    if wait_for_steps([job], "Planning without the new homes…") and job.result:
        shift = plan_shift(job.result, plan.optimised)
        st.html(paragraph_html(sentence(shift_note(shift)), "detail"))
