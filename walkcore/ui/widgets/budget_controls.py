"""The budget: its controls in the sidebar, and its buttons on Present."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from walkcore.model.categories import category
from walkcore.model.limits import LEAST_COST, MOST_K, MOST_MONEY
from walkcore.model.rules import RULES
from walkcore.model.scenario import Scenario
from walkcore.text.names import K_TITLE
from walkcore.ui.state import variants
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import among, bound
from walkcore.ui.widgets.draft_controls import DraftControls
from walkcore.ui.widgets.page import as_literal, snippets

SLIDER_K = 15

_BUDGETS = {
    "k": "So many of each category",
    "total": "So many in all",
    "money": "A sum of money",
}
_AMOUNTS = {"k": "{} of each", "total": "{} in all", "money": "{} to spend", "target": "Reach {}"}


class _Target(NamedTuple):
    kind: str
    label: str
    unit: str


_TARGETS = {
    "score": _Target("As few as reach a score", "Score to reach", ""),
    "coverage": _Target("As few as cover a percentage", "Percentage to cover", "%"),
}


def budget_kinds(controls: DraftControls) -> None:
    scenario, budget = controls.scenario, variants.budget_of(controls.scenario)
    if scenario.own:
        st.caption("Undo your own amenities to choose a budget.")
        return
    if RULES[scenario.rules].allows("shared_budgets"):
        switch = partial(session().switch_budget, side=controls.side)
        looks = among(_BUDGETS | {"target": _TARGETS[scenario.objective].kind})
        bound(st.radio, "Budget", controls.key("budget"), budget, switch, **looks)
    if budget == "k":
        label, by_category = "A number for each category", isinstance(scenario.k, Mapping)
        controls.variant(st.toggle, label, "apart", by_category, variants.with_k_by_category)


def budget_amount(controls: DraftControls) -> None:
    scenario = controls.scenario
    if scenario.own:
        st.caption("Your own plan sets the budget.")
        return
    budget = variants.budget_of(scenario)
    if budget == "total":
        label = "New amenities, of any category"
        controls.field(st.number_input, label, "total", min_value=0, max_value=MOST_K)
    elif budget == "target":
        scores: dict[str, Any] = {"min_value": 0.0, "max_value": 100.0, "step": 1.0, "format": "%g"}
        controls.field(st.number_input, _TARGETS[scenario.objective].label, "target", **scores)
    elif budget == "money":
        _money(controls)
    else:
        _k(controls)


def budget_buttons(scenario: Scenario) -> None:
    """Buttons, since a slider would take the arrow keys for itself."""

    def step(direction: int) -> None:
        session().vary(lambda now: variants.with_budget_step(now, direction))

    budget = variants.budget_of(scenario)
    if budget == "k" and isinstance(scenario.k, Mapping):
        each = ", ".join(str(scenario.budget(name)) for name in scenario.categories)
        label = f"{each} by category"
    else:
        unit = _TARGETS[scenario.objective].unit if budget == "target" else ""
        label = _AMOUNTS[budget].format(f"{getattr(scenario, budget):,.12g}{unit}")
    st.button("Fewer", "fewer", on_click=step, args=(-1,))
    st.html(snippets().budget(label), width="content")
    st.button("More", "more", on_click=step, args=(1,))


def _money(controls: DraftControls) -> None:
    scenario = controls.scenario
    box = partial(st.number_input, max_value=MOST_MONEY, step=1.0, format="%.12g")
    controls.field(box, "Money to spend", "money", min_value=0.0)
    st.caption("Enter your own costs, in the same unit, such as millions.")
    for name in scenario.categories:
        label, cost = f"Cost of one {as_literal(category(name).singular)}", scenario.costs[name]
        controls.of_category(
            box, label, "cost", name, cost, variants.with_cost, min_value=LEAST_COST
        )


def _k(controls: DraftControls) -> None:
    scenario = controls.scenario
    if isinstance(scenario.k, Mapping):
        box = partial(st.number_input, min_value=0, max_value=MOST_K)
        for name in scenario.categories:
            label = f"New {as_literal(category(name).plural)}"
            controls.of_category(box, label, "k", name, scenario.budget(name), variants.with_k)
    else:
        controls.field(st.slider, K_TITLE, "k", min_value=0, max_value=max(SLIDER_K, scenario.k))
