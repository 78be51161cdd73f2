"""The Explore page: one scenario, from headline to curves."""

import streamlit as st

from walkcore.analysis.curve import with_plain_budget
from walkcore.analysis.outcome import Outcome
from walkcore.errors import ScenarioError
from walkcore.model.changes import changes_in
from walkcore.model.what_ifs import WHAT_IFS
from walkcore.planning.answers import with_best_single
from walkcore.text import explanations
from walkcore.text.headlines import best_site_headline, headline
from walkcore.text.plan_order import plan_explained
from walkcore.ui.state.address import PageAddress, follow_address, write_address
from walkcore.ui.state.options import MapOptions
from walkcore.ui.state.plans import MAIN, PlanOnScreen, main_plan
from walkcore.ui.state.session import session
from walkcore.ui.widgets.adding import toronto_button
from walkcore.ui.widgets.areas import built_areas
from walkcore.ui.widgets.changes import explain_impossible
from walkcore.ui.widgets.charts import walking_times
from walkcore.ui.widgets.curves import show_curves
from walkcore.ui.widgets.data_report import show_data_report
from walkcore.ui.widgets.map_switches import view_switch
from walkcore.ui.widgets.opening import show_opening
from walkcore.ui.widgets.page import section, small_print
from walkcore.ui.widgets.robustness import show_robustness
from walkcore.ui.widgets.sidebar import scenario_controls
from walkcore.ui.widgets.status import status_line
from walkcore.ui.widgets.what_if import checklist
from walkcore.ui.widgets.who_gains import who_gains
from walkcore.ui.widgets.window import Window, window
from walkcore.ui.widgets.workbench import workbench
from walkcore.viz.html.tables import plan_table
from walkcore.viz.maps.overlays import site_shades
from walkcore.viz.maps.views import View
from walkcore.viz.palette import PLAN, TODAY

PANEL_PX = 290

_ADDRESS = PageAddress([MapOptions], runs={"job": MAIN})


def explore() -> None:
    room, areas = window(), built_areas()
    follow_address(_ADDRESS, areas)
    with st.sidebar:
        with st.container():
            toronto_button(areas.listed)
        instance = scenario_controls(areas)
    try:
        plan = main_plan(instance)
    except ScenarioError as error:
        explain_impossible(error, instance)
        return
    link = write_address(plan)
    outcome, scenario = plan.outcome, plan.request.scenario

    _opening(outcome)
    _map(plan, link, room)
    checklist(outcome)

    section("Where the new amenities go", plan_explained(outcome))
    if outcome.result.placements:
        st.html(plan_table(outcome))
    else:
        st.empty()
    section("Who gains", explanations.groups_explained(outcome))
    who_gains(plan)
    walking_times(
        [outcome], [("Today", TODAY, outcome.today), ("With the plan", PLAN, outcome.planned)]
    )
    section("How many are enough", explanations.curve_explained(scenario, plan.optimised))
    show_curves([("With the plan", PLAN, plan)])
    show_robustness(instance, with_plain_budget(scenario, plan.optimised), plan.optimised)

    section("How the score works", explanations.HOW_SCORED)
    small_print(explanations.TRADEMARK)
    show_data_report(instance)


def _opening(outcome: Outcome) -> None:
    """The headline is about what the map shows: the plan, or a single amenity."""
    chosen, words = session().options(MapOptions), headline
    if chosen.view == "help":
        name = chosen.help_category(outcome.scenario.categories)
        outcome = with_best_single(outcome, name, site_shades(outcome, name)[0])
        words = best_site_headline
    # One element, however many notes there are: a map loses its view when those above it change.
    show_opening([outcome.instance], words(outcome), [*session().warnings, *outcome.result.notes])


def _map(plan: PlanOnScreen, link: str, room: Window) -> None:
    more: dict[View, str] = {"help": "Where one helps"}
    if any(WHAT_IFS[change.kind].edits_map for change in changes_in(plan.request.scenario)):
        more["changes"] = "Your changes"
    with st.container(key="map-block"):
        with st.container(horizontal=True, vertical_alignment="center", key="map-bar"):
            view = view_switch(more)
            if view != "help":
                status_line(plan)
        height = 420 if room.narrow else max(400, room.height - 262)
        workbench(plan, view, link, room, height=height, panel_px=PANEL_PX)
