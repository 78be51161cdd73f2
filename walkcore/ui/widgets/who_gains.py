"""The table of who gains, and what favouring anyone costs."""

from dataclasses import replace

import streamlit as st

from walkcore.analysis.groups import even_handed, is_weighted
from walkcore.analysis.outcome import outcome_of
from walkcore.text.explanations import price_of_favouring
from walkcore.ui.state.plans import PlanOnScreen, live_result
from walkcore.viz.html.markup import paragraph_html
from walkcore.viz.html.tables import groups_table


def who_gains(shown: PlanOnScreen) -> None:
    question, price = shown.request, ""
    if is_weighted(question.scenario) and shown.outcome.result is shown.optimised:
        even = replace(question, scenario=even_handed(question.scenario, shown.optimised))
        other = outcome_of(even.instance, even.scenario, live_result(even))
        price = paragraph_html(price_of_favouring(shown.outcome, other), "finding")
    st.html(groups_table(shown.outcome) + price)
