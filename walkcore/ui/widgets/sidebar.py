"""The sidebar's controls: everyday ones first, expert ones folded away."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from walkcore.features.objectives import DISPLAYS
from walkcore.features.plan.explanations import choices_explained
from walkcore.features.plan.names import CHOICE_NAMES
from walkcore.features.plan.provenance import method_explained
from walkcore.model.evaluate import DEFAULT_OBJECTIVE, OBJECTIVES
from walkcore.model.field_types import MOST_LOT_M2
from walkcore.model.instance import Instance
from walkcore.model.rules import RULES
from walkcore.model.scenario import Scenario
from walkcore.settings import longest_solve
from walkcore.solvers.method import METHODS, SOLVER_NAMES
from walkcore.ui.state.draft import with_least_lot
from walkcore.ui.state.session import BuiltAreas, Side, region_of, session
from walkcore.ui.widgets.areas import area_boxes
from walkcore.ui.widgets.controls import DraftControls, among, bound
from walkcore.ui.widgets.page import fold
from walkcore.ui.widgets.places.building import rebuild_offer
from walkcore.ui.widgets.scenario_controls import (
    budget_amount,
    budget_kinds,
    category_controls,
    category_label,
    minutes_control,
    objective_control,
    people_controls,
    rank_controls,
    weight_controls,
)

RULES_LOOKS = among({name: row.label for name, row in RULES.items()}) | {
    "captions": [row.summary for row in RULES.values()]
}
_SITES = {
    "auto": "Lots, or corners if lots are few",
    "lots": "Parking lots",
    "corners": "Street corners",
    "both": "Lots and corners",
}


def scenario_controls(
    areas: BuiltAreas,
    side: Side = "a",
    *,
    with_choice: bool = True,
    with_objective: bool = True,
    with_method: bool = True,
) -> Instance:
    """Returns the scenario's area."""
    controls = DraftControls(side)
    scenario = controls.scenario
    area_boxes(controls, areas)
    if side == "a":
        rebuild_offer(region_of(scenario.area))
    everyday = st.container()
    with st.container(gap=None, key=f"folds-{side}"):
        budget = fold("Goal and budget", controls.key("fold:budget"))
        categories = fold("Categories", controls.key("fold:categories"))
        weights = st.expander("Weights")  # always filled, so that the most used opens at once
        people = fold("Who counts", controls.key("fold:people"))
        expert = fold("For experts", controls.key("fold:experts"))
    if expert:  # first, since other rules may be the remedy for an area that cannot be loaded
        with expert:
            if with_method:
                _method(controls)
            switch = partial(session().switch_rules, side=side)
            bound(st.radio, "Rules", controls.key("rules"), scenario.rules, switch, **RULES_LOOKS)
    instance = areas.instance(scenario.area, scenario.rules)
    # Only what moves the plan is in plain sight.
    objective = OBJECTIVES[scenario.objective if with_objective else DEFAULT_OBJECTIVE]
    multi = replace(scenario, choice="multi")
    values_variety = any(len(multi.ranks(name)) > 1 for name in scenario.categories)
    with everyday:
        budget_amount(controls)
        if objective.has_radius:
            minutes_control(controls)
    with weights:
        if not objective.uses_weights:
            st.caption(DISPLAYS[objective.name].weights_caption)
        weight_controls(controls)
    if with_choice:
        with everyday if values_variety and objective.uses_weights else weights:
            controls.field(st.radio, "What counts", "choice", **choice_looks(scenario))
    if budget:
        with budget:
            if with_objective:
                objective_control(controls)
            if not objective.has_radius:
                minutes_control(controls)
            budget_kinds(controls)
    if categories:
        with categories:
            category_controls(controls, instance)
    if people:
        with people:
            people_controls(controls, instance)
    if expert:
        with expert:
            if RULES[scenario.rules].allows("corners"):
                _sites(controls)
            if scenario.choice == "multi" or not with_choice:
                rank_controls(controls)
    return instance


def choice_looks(scenario: Scenario) -> dict[str, Any]:
    explained = choices_explained(scenario)
    return among(CHOICE_NAMES) | {"captions": [explained[choice] for choice in CHOICE_NAMES]}


def _method(controls: DraftControls) -> None:
    method = controls.draft.method

    def change(**fields: Any) -> None:
        session().edit(controls.side, method=replace(controls.draft.method, **fields))

    offered = {name: row for name, row in METHODS.items() if row.offered or name == method.name}
    bound(
        st.radio,
        "Method",
        controls.key("method"),
        method.name,
        lambda name: change(name=name, solver=None),
        captions=[method_explained(row, method.time_limit) for row in offered.values()],
        **among({name: row.label for name, row in offered.items()}),
    )
    if (objective := controls.scenario.objective) not in method.kind.runners:
        aim = OBJECTIVES[objective].label.lower()
        st.warning(f"{method.kind.label} cannot plan for {aim}. Choose another method.")
    bound(  # always, so that it is seen before a solver starts
        st.number_input,
        "Time limit for MILP and CP, in seconds",
        controls.key("limit"),
        math.ceil(method.time_limit),
        lambda seconds: change(time_limit=seconds),
        min_value=1,
        max_value=longest_solve(),
    )
    if method.solver is None:
        return
    free, *licensed = METHODS[method.name].solvers
    titles = {free: SOLVER_NAMES[free]} | {n: f"{SOLVER_NAMES[n]} (licensed)" for n in licensed}
    key = controls.key(f"solver:{method.name}")
    bound(st.selectbox, "Solver", key, method.solver, lambda n: change(solver=n), **among(titles))


def _sites(controls: DraftControls) -> None:
    controls.field(st.selectbox, "Sites", "sites", **among(_SITES))
    label = "Also institutions’ sites, and underground, rooftop and kerbside parking"
    controls.field(st.checkbox, label, "every_lot")
    st.markdown("Least lot size, in m²")
    box = partial(st.number_input, min_value=0.0, max_value=MOST_LOT_M2, step=100.0, format="%.0f")
    for name in controls.scenario.categories:
        label, m2 = category_label(name), float(controls.scenario.least_lot(name))
        controls.of_category(box, label, "lot", name, m2, with_least_lot)
