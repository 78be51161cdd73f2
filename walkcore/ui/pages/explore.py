"""The Explore page: one scenario, from headline to curves."""

import streamlit as st

from walkcore.analysis.curve import with_plain_budget
from walkcore.planning.answers import just_one
from walkcore.text.explanations import HOW_SCORED, TRADEMARK, curve_explained, groups_explained
from walkcore.text.headlines import best_site_headline, headline
from walkcore.text.names import sites_name
from walkcore.ui.state.address import follow_address, help_category, opening_notes, write_address
from walkcore.ui.state.plans import (
    MAIN,
    PlanOnScreen,
    plan_for,
)
from walkcore.ui.state.runs import find_run_again, remember_run
from walkcore.ui.state.settings import Settings
from walkcore.ui.widgets import sections
from walkcore.ui.widgets.adding import toronto_button
from walkcore.ui.widgets.areas import available_areas
from walkcore.ui.widgets.controls import draw_controls
from walkcore.ui.widgets.curves import show_curves
from walkcore.ui.widgets.data_report import show_data_report
from walkcore.ui.widgets.opening import show_opening
from walkcore.ui.widgets.page import section, small_print
from walkcore.ui.widgets.robustness import show_robustness
from walkcore.ui.widgets.status import status_line
from walkcore.ui.widgets.what_if import checklist
from walkcore.ui.widgets.who_gains import who_gains
from walkcore.ui.widgets.window import Window, window
from walkcore.ui.widgets.workbench import undoable, workbench
from walkcore.viz.html.tables import plan_table
from walkcore.viz.maps.overlays import site_shades
from walkcore.viz.maps.views import View
from walkcore.viz.palette import PLAN, TODAY

PANEL_PX = 290


def explore() -> None:
    room, areas = window(), available_areas()
    follow_address()
    find_run_again("job", MAIN)
    with st.sidebar:
        with st.container():
            toronto_button(areas)
        instance = draw_controls(Settings(), areas)
    with undoable(instance):
        shown = plan_for(Settings().question(instance), MAIN)
    remember_run("job", MAIN)
    outcome, scenario = shown.outcome, shown.request.scenario

    _opening(shown)
    _map(shown, room)
    checklist(outcome)

    _plan(shown)
    section("Who gains", groups_explained(outcome))
    who_gains(shown)
    sections.walking_times(
        [outcome], [("Today", TODAY, outcome.today), ("With the plan", PLAN, outcome.planned)]
    )
    section("How many are enough", curve_explained(scenario, shown.optimised))
    show_curves([("With the plan", PLAN, shown)])
    show_robustness(instance, with_plain_budget(scenario, shown.optimised), shown.optimised)

    section("How the score works", HOW_SCORED)
    small_print(TRADEMARK)
    show_data_report(instance)


def _opening(shown: PlanOnScreen) -> None:
    """The headline is about what the map shows: the plan, or a single amenity."""
    outcome, words = shown.outcome, headline
    if st.session_state.get("view") == "help":
        name = help_category(outcome.scenario)
        outcome = just_one(outcome, name, site_shades(outcome, name)[0])
        words = best_site_headline
    notes = [*opening_notes(shown), *outcome.result.notes]
    # One element, however many notes there are: a map loses its view when those above it change.
    show_opening([outcome.instance], words(outcome), notes)


def _map(shown: PlanOnScreen, room: Window) -> None:
    scenario = shown.request.scenario
    more: dict[View, str] = {"help": "Where one helps"}
    if scenario.closed or scenario.opened:
        more["changes"] = "Your changes"
    with st.container(key="map-block"):
        with st.container(horizontal=True, vertical_alignment="center", key="map-bar"):
            view = sections.view_switch(more)
            if view != "help":
                status_line(shown)
        height = max(400, room.height - 262) if not room.narrow else 420
        workbench(shown, view, write_address(shown, view), room, height=height, panel_px=PANEL_PX)


def _plan(shown: PlanOnScreen) -> None:
    outcome, title = shown.outcome, "Where the new amenities go"
    if not outcome.result.placements:
        section(title, "This plan adds nothing.")
        st.empty()
        return
    order = " Build them in this order: each is the one that adds most for its share of the budget."
    offer = sites_name(outcome.instance, outcome.scenario)
    lead = f"The whole plan, chosen among {offer} and numbered as on the map “With the plan”."
    section(title, lead + order * outcome.scenario.is_shared)
    st.html(plan_table(outcome))
