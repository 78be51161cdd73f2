"""The map that can be clicked, with the panel beside it. Explore and Present share it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import streamlit as st

from walkcore.errors import ScenarioError
from walkcore.model.categories import category
from walkcore.model.instance import Instance
from walkcore.text.explanations import credit
from walkcore.text.words import with_article
from walkcore.ui.state.plans import PlanOnScreen
from walkcore.ui.widgets import sections
from walkcore.ui.widgets.changes import list_changes, show_refusal
from walkcore.ui.widgets.page import plain
from walkcore.ui.widgets.picking import clickable, picked_place, place_card, search_box
from walkcore.ui.widgets.sharing import share_menu
from walkcore.ui.widgets.what_if import what_if_menu
from walkcore.ui.widgets.window import Window
from walkcore.viz.html.cards import best_sites_html
from walkcore.viz.html.markup import paragraph_html, small_print_html
from walkcore.viz.maps.decks import single_map
from walkcore.viz.maps.frame import fit
from walkcore.viz.maps.legend import bands_html, legend_html
from walkcore.viz.maps.views import MapStyle, View

_WHOSE = {"yours": "Your plan", "optimised": "The optimiser’s"}


@contextmanager
def undoable(instance: Instance) -> Iterator[None]:
    """If the scenario is impossible, say why, with the changes at hand to undo."""
    try:
        yield
    except ScenarioError as error:
        st.warning(plain(str(error)))
        list_changes(instance)
        st.stop()


def workbench(
    shown: PlanOnScreen,
    view: View,
    query: str,
    room: Window,
    *,
    height: int,
    panel_px: int,
    scale: float = 1,
) -> None:
    outcome, instance = shown.outcome, shown.outcome.instance
    frame = fit(instance, room.width - (panel_px + 15) * (not room.narrow), height)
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
        style = replace(_panel(shown, view, query), scale=scale)
    layers = sections.layers(outcome, style, frame)
    clicks = clickable(instance, layers)
    alt = f"Map of the homes of {instance.name}, coloured as in the legend"
    for_map.pydeck_chart(single_map(layers, frame), height=height, alt=alt, **clicks)
    if style.picked and not room.narrow:  # its card pushes the legend out of sight
        for_map.html(f'<div class="legend on-map">{bands_html([outcome], style)}</div>')


def _panel(shown: PlanOnScreen, view: View, query: str) -> MapStyle:
    outcome, instance = shown.outcome, shown.outcome.instance
    with st.container(horizontal=True, gap="xsmall", key="menus"):
        what_if_menu(outcome)
        share_menu(shown, query)
        style = sections.symbol_switches(view)
    picked = picked_place(instance)
    style = replace(style, picked=picked, corners=bool(st.session_state.get("corners")))
    search_box(instance)
    show_refusal()
    if outcome.scenario.own:
        st.session_state.setdefault("whose", "yours")
        st.segmented_control(
            "On the map",
            list(_WHOSE),
            required=True,
            format_func=_WHOSE.__getitem__,
            label_visibility="collapsed",
            key="whose",
            persist_state="session",
        )
    if picked:
        place_card(outcome, picked, with_plan=style.shows_plan)
    if view == "help":
        name = st.selectbox(
            "Where would it help?",
            outcome.scenario.categories,
            format_func=lambda name: f"Where would {with_article(category(name).singular)} help?",
            label_visibility="collapsed",
            key="help_with",
            persist_state="session",
        )
        st.html(best_sites_html(outcome, name))
        style = replace(style, help_with=name)
    list_changes(instance)
    hint = paragraph_html("" if picked else "Click a site, an amenity or a home.", "detail hint")
    st.html(hint + legend_html([outcome], style) + small_print_html(credit(instance.facts)))
    return style
