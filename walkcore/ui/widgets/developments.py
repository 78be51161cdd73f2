"""What new homes do to today's residents' figures and to the plan."""

import streamlit as st

from walkcore.analysis.developments import plan_shift, without_developments
from walkcore.analysis.notes import residents_note, shift_note
from walkcore.hosting import live_solve_cap
from walkcore.planning.answers import best_known
from walkcore.planning.request import Request
from walkcore.text.notes import sentence
from walkcore.ui.state.background import in_background
from walkcore.ui.state.plans import PlanOnScreen
from walkcore.ui.widgets.waiting import wait_for_steps
from walkcore.viz.html.markup import paragraph_html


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
