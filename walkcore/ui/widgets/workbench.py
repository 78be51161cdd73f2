"""The map that can be clicked, with the panel beside it. Explore and Present share it."""

from dataclasses import replace

import streamlit as st

from walkcore.analysis.outcome import Outcome
from walkcore.text.words import one_of
from walkcore.ui.state.options import MapOptions
from walkcore.ui.state.plans import PlanOnScreen
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import among, option
from walkcore.ui.widgets.card import picked_card
from walkcore.ui.widgets.changes import list_changes, show_refusal
from walkcore.ui.widgets.map_switches import BUTTON_ROW, symbol_switches
from walkcore.ui.widgets.maps import plan_map
from walkcore.ui.widgets.picking import pick_clicked, picked_place, search_box
from walkcore.ui.widgets.sharing import share_menu
from walkcore.ui.widgets.what_if import what_if_menu
from walkcore.ui.widgets.window import Window
from walkcore.viz.html.cards import best_sites_html
from walkcore.viz.html.markup import paragraph_html
from walkcore.viz.maps.views import MapStyle, View

_WHOSE = {"yours": "Your plan", "optimised": "The optimiser’s"}


def workbench(
    plan: PlanOnScreen,
    view: View,
    query: str,
    room: Window,
    *,
    height: int,
    panel_px: int,
    scale: float = 1,
) -> None:
    with st.container(horizontal=not room.narrow, wrap=room.narrow):
        for_map = st.container(gap=None, key="for-map")
        panel = st.container(
            width="stretch" if room.narrow else panel_px,
            height="content" if room.narrow else height,
            border=False,
            gap="xsmall",
            key="panel",
        )
    with panel:
        style = replace(_panel(plan, view, query), scale=scale)
    with for_map:
        plan_map(plan.outcome, style, height=f"{height}px", on_click=pick_clicked(plan.outcome))


def _panel(plan: PlanOnScreen, view: View, query: str) -> MapStyle:
    outcome, instance, chosen = plan.outcome, plan.outcome.instance, session().options(MapOptions)
    with st.container(horizontal=True, gap="xsmall", key="menus"):
        what_if_menu(outcome)
        share_menu(plan, query)
        style = symbol_switches(view)
    picked = picked_place(instance)
    style = replace(style, picked=picked, corners=chosen.show_corners)
    search_box(instance)
    show_refusal()
    if outcome.scenario.own:
        looks = among(_WHOSE) | BUTTON_ROW
        option(st.segmented_control, "On the map", "whose", chosen, "whose", **looks)
    if picked:
        picked_card(outcome, picked, with_plan=style.shows_plan)
    if view == "help":
        style = replace(style, category=_best_sites(outcome, chosen))
    list_changes(instance)
    if not picked:
        st.html(paragraph_html("Click a site, an amenity or a home.", "detail hint"))
    return style


def _best_sites(outcome: Outcome, chosen: MapOptions) -> str:
    """For the category that is chosen, which it returns."""
    categories = outcome.scenario.categories
    chosen = replace(chosen, help=chosen.help_category(categories))
    titles = {n: f"Where would {one_of(n)} help?" for n in categories}
    looks = among(titles) | {"label_visibility": "collapsed"}
    option(st.selectbox, "Where would it help?", "help_with", chosen, "help", **looks)
    st.html(best_sites_html(outcome, chosen.help))
    return chosen.help
