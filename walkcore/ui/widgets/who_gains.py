"""The table of who gains, and what favouring anyone costs."""

from dataclasses import replace

import streamlit as st

from walkcore.analysis.groups import even_handed, is_weighted
from walkcore.analysis.outcome import outcome_of
from walkcore.text.explanations import price_of_favouring
from walkcore.ui.state.plans import PlanOnScreen, live_result
from walkcore.viz.html.markup import paragraph_html
from walkcore.viz.html.tables import groups_table


def who_gains(plan: PlanOnScreen) -> None:
    question, price = plan.request, ""
    if is_weighted(question.scenario) and plan.outcome.result is plan.optimised:
        even = replace(question, scenario=even_handed(question.scenario, plan.optimised))
        other = outcome_of(even.instance, even.scenario, live_result(even))
        price = paragraph_html(price_of_favouring(plan.outcome, other), "finding")
    st.html(groups_table(plan.outcome) + price)
