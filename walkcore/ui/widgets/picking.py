"""The home, site or amenity that the visitor has picked, by click, search or list."""

from collections.abc import Sequence
from typing import Any

import pydeck as pdk
import streamlit as st

from walkcore.analysis.finder import Place, find_places
from walkcore.analysis.outcome import Outcome
from walkcore.model.instance import Instance
from walkcore.text.cards import match_label
from walkcore.ui.widgets.page import as_literal
from walkcore.viz.maps.layer_parts import clicked_place
from walkcore.viz.maps.overlays import located


def picked_place(instance: Instance) -> Place | None:
    area, place = st.session_state.get("picked") or (None, None)
    return place if place and area == instance.digest and located(instance, place) else None


def pick(instance: Instance, place: Place | None, category: str | None = None) -> None:
    """`category` is that of the new amenity that was picked, since a lot can hold several."""
    st.session_state["picked"] = place and (instance.digest, place)
    st.session_state["picked_category"] = category
    st.session_state["search"] = ""


def clickable(outcome: Outcome, layers: Sequence[pdk.Layer]) -> dict[str, Any]:
    """Arguments for the chart of these layers.

    Streamlit dims a map while it holds a selection, and drops one whose layer is gone. So each
    click gives the layers that can be clicked new ids.
    """
    if clicks := st.session_state.get("clicks", 0):
        for layer in layers:
            if getattr(layer, "pickable", False):
                layer.id += f"~{clicks}"
    planned = {number: p.category for number, p in enumerate(outcome.result.placements)}

    def on_click() -> None:
        selection = st.session_state["map"].selection
        for layer, rows in selection.objects.items():
            is_new = layer.partition("~")[0] == "new"
            category = planned.get(selection.indices[layer][0]) if is_new else None
            pick(outcome.instance, clicked_place(rows[0]), category)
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
            label, key = as_literal(match_label(match)), f"match:{number}"
            st.button(label, key, on_click=pick, args=(instance, match.place), type="tertiary")
        if not matches:
            st.caption(
                "Nothing in this area’s data matches. Try just the street, or click the map."
            )
