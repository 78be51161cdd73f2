"""Parts that the Explore and Compare pages share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pydeck as pdk
import streamlit as st

from walkcore.analysis.compare import Move
from walkcore.analysis.outcome import Outcome, Situation
from walkcore.model.categories import category, in_catalogue_order
from walkcore.text.explanations import credit, walks_explained
from walkcore.text.words import capitalised, who
from walkcore.ui.server import streets_url
from walkcore.ui.widgets.page import section
from walkcore.ui.widgets.window import Window
from walkcore.viz.charts.plans import walk_histogram
from walkcore.viz.html.markup import chart_title_html, small_print_html
from walkcore.viz.html.tables import walks_table
from walkcore.viz.maps.decks import single_map, twin_maps
from walkcore.viz.maps.frame import Frame, fit
from walkcore.viz.maps.layers import map_layers
from walkcore.viz.maps.legend import legend_html
from walkcore.viz.maps.views import MapStyle, View
from walkcore.viz.palette import OTHER_PLAN, PLAN

_VIEWS: dict[View, str] = {"today": "Today", "plan": "With the plan", "gain": "Gain"}


def view_switch(more: Mapping[View, str]) -> View:
    views = {**_VIEWS, **more}
    if st.session_state.get("view") not in views:
        st.session_state["view"] = "plan"
    view = st.segmented_control(
        "The map shows",
        list(views),
        required=True,
        format_func=views.__getitem__,
        label_visibility="collapsed",
        key="view",
        persist_state="session",
    )
    return view or "plan"


def symbol_switches(view: View) -> MapStyle:
    with st.popover("Symbols"):
        sites = st.checkbox("Possible sites", True, key="show_sites", persist_state="session")
        existing = st.checkbox("Today’s amenities", True, key="old", persist_state="session")
    return MapStyle(view, sites, existing)


def map_switches() -> MapStyle:
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        return symbol_switches(view_switch({}))


def layers(outcome: Outcome, style: MapStyle, frame: Frame) -> list[pdk.Layer]:
    return map_layers(outcome, style, frame, streets_url(outcome.instance))


def two_maps(a: Outcome, b: Outcome, moves: Sequence[Move], style: MapStyle, room: Window) -> None:
    """Side by side, with a legend. Within one area they pan together, and differences stand out."""
    height = max(380, room.height - 390)
    frames = [fit(side.instance, room.width / 2, height) for side in (a, b)]
    if a.instance.area == b.instance.area:
        differing = [move for move in moves if not move.same]
        in_a = {move.in_a: PLAN for move in differing if move.in_a is not None}
        in_b = {move.in_b: OTHER_PLAN for move in differing if move.in_b is not None}
        left = layers(a, replace(style, pin_colours=in_a), frames[0])
        right = layers(b, replace(style, pin_colours=in_b), frames[0])
        with st.container(key="twin-maps"):
            alt = "One plan on the left and the other on the right"
            st.pydeck_chart(twin_maps(left, right, frames[0]), height=height, alt=alt)
    else:
        for column, side, frame in zip(st.columns(2), (a, b), frames, strict=True):
            deck = single_map(layers(side, style, frame), frame)
            column.pydeck_chart(deck, height=height, alt=f"Map of {side.instance.name}")
    with st.container(key="wide-legend"):
        credits = " ".join(dict.fromkeys(credit(side.instance.facts) for side in (a, b)))
        st.html(legend_html([a, b], style) + small_print_html(credits))


def chart_title(title: str) -> None:
    st.html(chart_title_html(title))


def chart(figure: Any, key: str) -> None:
    st.plotly_chart(figure, theme=None, key=key, config={"displayModeBar": False})


def walking_times(
    outcomes: Sequence[Outcome], series: Sequence[tuple[str, str, Situation]]
) -> None:
    """A histogram and its figures for each category, over the (name, colour, situation) given."""
    section("How long the walks are", walks_explained(*outcomes))
    instances = [outcome.instance for outcome in outcomes]
    names = in_catalogue_order(name for _, _, found in series for name in found.nearest)
    everything = [walks for _, _, found in series for walks in found.nearest.values()]
    for first in range(0, len(names), 3):
        for column, name in zip(
            st.columns(3, gap="medium"), names[first : first + 3], strict=False
        ):
            walks = [(n, c, found.nearest[name]) for n, c, found in series if name in found.nearest]
            with column:
                chart_title(capitalised(category(name).singular))
                chart(walk_histogram(walks, everything, who(*instances)), f"histogram:{name}")
                st.html(walks_table({label: found for label, _, found in walks}))
