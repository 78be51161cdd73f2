"""The switches for what a map shows."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from walkcore.ui.state.options import MapOptions
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import among, option
from walkcore.viz.maps.views import MapStyle, View

BUTTON_ROW = {"required": True, "label_visibility": "collapsed"}  # for st.segmented_control

_VIEWS: dict[View, str] = {"today": "Today", "plan": "With the plan", "gain": "Gain"}


def view_switch(more: Mapping[View, str]) -> View:
    views, chosen = {**_VIEWS, **more}, session().options(MapOptions)
    if chosen.view not in views:
        chosen = replace(chosen, view="plan")
    label = "The map shows"
    option(st.segmented_control, label, "view", chosen, "view", **among(views), **BUTTON_ROW)
    return chosen.view


def symbol_switches(view: View) -> MapStyle:
    chosen = session().options(MapOptions)
    menu = st.popover("Symbols", key="symbols", on_change="rerun")
    if menu.open:  # the boxes of a closed menu would not hear of Back
        option(menu.checkbox, "Possible sites", "show_sites", chosen, "show_sites")
        option(menu.checkbox, "Today’s amenities", "show_amenities", chosen, "show_amenities")
    return MapStyle(view, chosen.show_sites, chosen.show_amenities)


def map_switches() -> MapStyle:
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        return symbol_switches(view_switch({}))
