"""The place that the visitor has picked, by click, search or list, and what can be done there."""

from collections.abc import Sequence
from typing import Any

import pydeck as pdk
import streamlit as st

from walkcore.analysis.finder import Place, find_places
from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.model.changes import Change
from walkcore.model.edits import OPENED
from walkcore.model.instance import Instance
from walkcore.model.limits import MOST_MONEY
from walkcore.model.offer import allowed_sites
from walkcore.text.cards import match_label
from walkcore.text.words import capitalised
from walkcore.ui.widgets.changes import make, undo
from walkcore.ui.widgets.page import plain
from walkcore.viz.html.cards import card_html, reach_html
from walkcore.viz.maps.layer_parts import clicked_place
from walkcore.viz.maps.overlays import located


def picked_place(instance: Instance) -> Place | None:
    area, place = st.session_state.get("picked") or (None, None)
    return place if place and area == instance.digest and located(instance, place) else None


def pick(instance: Instance, place: Place | None) -> None:
    st.session_state["picked"] = place and (instance.digest, place)
    st.session_state["search"] = ""


def clickable(instance: Instance, layers: Sequence[pdk.Layer]) -> dict[str, Any]:
    """Arguments for the chart of these layers.

    Streamlit dims a map while it holds a selection, and drops one whose layer is gone. So each
    click gives the layers that can be clicked new ids.
    """
    if clicks := st.session_state.get("clicks", 0):
        for layer in layers:
            layer.id += f"~{clicks}" * bool(getattr(layer, "pickable", False))

    def on_click() -> None:
        for rows in st.session_state["map"].selection.objects.values():
            pick(instance, clicked_place(rows[0]))
            st.session_state["clicks"] = st.session_state.get("clicks", 0) + 1

    return {"on_select": on_click, "key": "map"}


def search_box(instance: Instance) -> None:
    query = st.text_input(
        "Find an address, street or corner",
        key="search",
        placeholder="Find an address or street",
        label_visibility="collapsed",
        max_chars=100,
    )
    if not query.strip():
        return
    with st.container(gap=None, key="matches"):
        matches = find_places(instance, query)
        for number, match in enumerate(matches):
            label, place = match_label(match), match.place
            key = f"match:{number}"
            st.button(plain(label), key, on_click=pick, args=(instance, place), type="tertiary")
        if not matches:
            st.caption(
                "Nothing in this area’s data matches. Try just the street, or click the map."
            )


def place_card(outcome: Outcome, place: Place, *, with_plan: bool) -> None:
    instance = outcome.instance
    with st.container(border=True, gap="xsmall", key="card"):
        st.html(card_html(outcome, place, with_plan=with_plan))
        with st.container(horizontal=True, gap="xsmall"):
            _own_button(outcome, place)
            st.button("Done", "card:done", on_click=pick, args=(instance, None))
        if place.kind == "site" and place.id not in outcome.scenario.excluded:
            _placing(outcome, place)
        if reach := reach_html(outcome, place, with_plan=with_plan):
            st.html(reach)
        if place.kind == "home":
            _placing(outcome, place)


def _own_button(outcome: Outcome, place: Place) -> None:
    instance, scenario = outcome.instance, outcome.scenario
    row = instance.sites.row(place.id)
    if place.kind == "amenity" and place.id.startswith(OPENED):
        name, at = scenario.opened[int(place.id.removeprefix(OPENED))]
        label, action, change = "Remove it", undo, Change("opened", at, name)
    elif place.kind == "amenity":
        change = Change("closed", place.id)
        label, action = ("Reopen it", undo) if place.id in scenario.closed else ("Close it", make)
    elif place.kind == "home":
        return
    elif place.id in scenario.excluded:
        label, action, change = "Allow it again", undo, Change("excluded", place.id)
    elif row is not None and allowed_sites(instance, scenario)[:, row].any():
        label, action, change = "Rule it out", make, Change("excluded", place.id)
    else:
        label, action, change = "Add it as a site", make, Change("added_sites", place.id)
    st.button(label, "card:own", on_click=action, args=(instance, change), type="primary")


def _placing(outcome: Outcome, place: Place) -> None:
    instance, scenario = outcome.instance, outcome.scenario
    drawn = st.selectbox(
        "Put here",
        scenario.categories,
        format_func=lambda name: capitalised(category(name).singular),
        key="card:kind",
        persist_state="session",
    )

    def put(kind: Any) -> None:
        make(instance, Change(kind, place.id, st.session_state.get("card:kind", drawn)))

    ways = {
        "pins": ("Pin it", "Fix it in the plan, and optimise the rest around it."),
        "own": ("Try my own", "Make a plan by hand, and compare it with the optimiser’s."),
        "opened": ("It is there today", "Add an amenity that the data lacks."),
    }
    with st.container(horizontal=True, gap="xsmall"):
        for kind, (label, explanation) in ways.items():
            if place.kind == "site" or kind == "opened":
                st.button(label, f"card:put:{kind}", explanation, put, (kind,))
    row = instance.sites.row(place.id)
    if scenario.money is not None and place.kind == "site" and row is not None:
        st.session_state["card:cost"] = scenario.site_costs.get(place.id, instance.sites.cost[row])

        def price() -> None:
            make(instance, Change("site_costs", place.id, value=st.session_state["card:cost"]))

        label = "This site’s own cost"
        st.number_input(label, 0.0, MOST_MONEY, step=1.0, key="card:cost", on_change=price)
