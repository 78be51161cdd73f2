"""The controls for what the score counts, and whom."""

from dataclasses import replace
from functools import partial

import streamlit as st

from walkcore.errors import ScenarioError
from walkcore.model.categories import DEFAULT_CATEGORIES, category, in_catalogue_order
from walkcore.model.changes import changes_in
from walkcore.model.instance import Instance
from walkcore.model.rules import RULES
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M, WALKING_SPEED
from walkcore.text.explanations import reach_explained
from walkcore.text.words import capitalised, group_name
from walkcore.ui.state import variants
from walkcore.ui.state.session import Side, session
from walkcore.ui.widgets.bound import among
from walkcore.ui.widgets.draft_controls import DraftControls
from walkcore.ui.widgets.page import as_literal

SLIDER_WEIGHT = 10.0

_SPEEDS = {WALKING_SPEED: "Average", 0.8: "Slower"}
_REACHES = (600.0, 800.0, 1000.0, 1200.0, 1600.0, 2000.0, REACH_M)
_FAVOURS = (1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0)


def category_label(name: str) -> str:
    return as_literal(capitalised(category(name).plural))


def category_controls(controls: DraftControls, instance: Instance) -> None:
    st.caption("Tick the categories that count in the score and can be added.")
    counted = controls.scenario.categories
    for name in in_catalogue_order([*DEFAULT_CATEGORIES, *instance.facts.categories, *counted]):
        label = category_label(name)
        vary = partial(_with_category, controls.side)
        controls.of_category(st.checkbox, label, "counts", name, name in counted, vary)


def weight_controls(controls: DraftControls) -> None:
    if len(controls.scenario.categories) == 1:
        st.caption("Only one category counts, so there is nothing to weigh it against.")
        return
    st.caption("How much each category matters. Only the proportions count.")
    for name in controls.scenario.categories:
        weight = variants.weight_of(controls.scenario, name)
        controls.of_category(
            st.slider,
            category_label(name),
            "weight",
            name,
            weight,
            variants.with_weight,
            min_value=0.0,
            max_value=max(SLIDER_WEIGHT, weight),
            step=0.5,
            format="%g",
        )


def rank_controls(controls: DraftControls) -> None:
    st.markdown("Weights by rank")
    st.caption("For MultiChoice: the nearest first, with spaces between. They never increase.")
    for name in controls.scenario.categories:
        ranks = variants.listed_ranks(controls.scenario, name)
        text = " ".join(f"{weight:.12g}".removeprefix("0") or "0" for weight in ranks)
        label = category_label(name)
        controls.of_category(st.text_input, label, "ranks", name, text, variants.with_ranks)


def people_controls(controls: DraftControls, instance: Instance) -> None:
    scenario = controls.scenario
    _weigh_by(controls, instance)
    controls.field(
        st.select_slider,
        "Favour those worst off today",
        "favour",
        options=sorted({*_FAVOURS, scenario.favour}),
        format_func=lambda times: "No" if times == 1 else f"{times:g} times",
        help="How many times the worst-off home counts as much as the best-off. "
        "The rest lie evenly between.",
    )
    speeds = {scenario.speed: "Other"} | _SPEEDS
    titles = {speed: f"{speeds[speed]}: {speed:g} m/s" for speed in sorted(speeds, reverse=True)}
    controls.field(st.selectbox, "Walking speed", "speed", **among(titles))
    st.caption("The speed changes minutes and coverage, not the scores.")
    if RULES[scenario.rules].allows("reach"):
        walker_controls(controls)


def walker_controls(controls: DraftControls) -> None:
    scenario = controls.scenario
    controls.field(
        st.select_slider,
        "The farthest that people will walk",
        "reach",
        options=sorted({*_REACHES, scenario.reach}),
        format_func=lambda metres: f"{metres:,g} m",
        help=reach_explained(scenario),
    )
    controls.field(st.checkbox, "Step-free: leave out steps", "step_free")


def _weigh_by(controls: DraftControls, instance: Instance) -> None:
    scenario = controls.scenario
    usual = RULES[scenario.rules].weigh_by
    chosen = usual if scenario.weigh_by == "auto" else scenario.weigh_by
    titles = {
        "people": "Their people (estimated)" if instance.facts.people_estimated else "Their people",
        "equally": "Nothing: all homes alike",
    }
    ways = [usual, *titles, *instance.homes.groups, chosen]
    controls.variant(
        st.selectbox,
        "Weigh homes by",
        f"weigh_by:{scenario.rules}",  # so that a browser cannot carry a choice to the other rules
        chosen,
        lambda now, way: replace(now, weigh_by="auto" if way == usual else way),
        **among({way: titles.get(way) or f"Group: {group_name(way)}" for way in ways}),
    )


def _with_category(side: Side, scenario: Scenario, name: str, counts: bool) -> Scenario:
    try:
        return variants.with_category(scenario, name, counts, session().last_counting(name, side))
    except ScenarioError:
        if any(change.category == name for change in changes_in(scenario)):
            plural = category(name).plural
            raise ScenarioError(f"Your changes place {plural}. Undo those first.") from None
        raise
