"""For a first visit: what walkcore is, and questions that set the controls."""

import math
from dataclasses import replace

import streamlit as st

from walkcore.features.plan.explanations import WHAT_WALKCORE_IS
from walkcore.features.plan.names import where_one_helps
from walkcore.model.result import Result
from walkcore.model.rules import RULES
from walkcore.render.html import paragraph_html
from walkcore.ui.state.address import switch_to
from walkcore.ui.state.draft import with_budget
from walkcore.ui.state.page_state import MapState
from walkcore.ui.state.session import session
from walkcore.ui.widgets.two_sides import CompareState


def welcome(result: Result) -> None:
    """It stays until it is closed, so that the page does not jump. A link opens without it."""
    state = session()
    if not state.shows_welcome:
        return
    name = state.scenario.categories[0]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="welcome"):
        st.html(paragraph_html(WHAT_WALKCORE_IS, "welcome"))
        if st.button(where_one_helps(name), "ask:where", size="small"):
            state.choose(MapState, view="help", help=name)
            st.rerun()
        if st.button("SingleChoice or MultiChoice?", "ask:choice", size="small"):
            state.put_page_state(CompareState())
            switch_to("compare")
        if RULES[state.scenario.rules].allows("shared_budgets"):
            label = "How many are enough?"
            st.button(label, "ask:enough", on_click=_ask_for_fewest, args=(result,), size="small")
        st.button("Close", "welcome:close", on_click=_close, type="tertiary", size="small")


def _ask_for_fewest(result: Result) -> None:
    """That reach a round score, which the plan on screen shows to be within reach."""
    today, planned, _ = result.by_objective
    round_scores = (step * math.floor(planned / step) for step in (5, 1))
    target = next((score for score in round_scores if score > today), min(today // 1 + 1, 100))
    state = session()
    state.vary(lambda now: replace(with_budget(now, "target"), target=float(target)))
    state.choose(MapState, view="plan")


def _close() -> None:
    session().shows_welcome = False
