"""The home, site or amenity that the visitor has picked, by click, search or list."""

from collections.abc import Callable

import streamlit as st

from walkcore.analysis.finder import Place, find_places
from walkcore.analysis.outcome import Outcome
from walkcore.model.instance import Instance
from walkcore.text.cards import match_label
from walkcore.ui.widgets.map_component import MapClick
from walkcore.ui.widgets.page import as_literal
from walkcore.viz.maps.overlays import located


def picked_place(instance: Instance) -> Place | None:
    area, place = st.session_state.get("picked") or (None, None)
    return place if place and area == instance.digest and located(instance, place) else None


def pick(instance: Instance, place: Place | None, category: str | None = None) -> None:
    """`category` is that of the new amenity that was picked, since a lot can hold several."""
    st.session_state["picked"] = place and (instance.digest, place)
    st.session_state["picked_category"] = category
    st.session_state["search"] = ""


def pick_clicked(outcome: Outcome) -> Callable[[MapClick], None]:
    def on_click(click: MapClick) -> None:
        if click.place:
            pick(outcome.instance, click.place, click.category)

    return on_click


def search_box(instance: Instance) -> None:
    query = st.text_input(
        "Find an address, street or corner",
        key="search",
        placeholder="Find an address or street",
        label_visibility="collapsed",
        max_chars=100,
        icon=":material/search:",
    )
    if not query.strip():
        return
    with st.container(gap=None, key="matches"):
        matches = find_places(instance, query)
        if matches and matches[0].lacks_house:
            st.caption("This area’s data lacks that house number. Here is its street.")
        for number, match in enumerate(matches):
            label, key = as_literal(match_label(match)), f"match:{number}"
            st.button(label, key, on_click=pick, args=(instance, match.place), type="tertiary")
        if not matches:
            st.caption(
                "Nothing in this area’s data matches. Try just the street, or click the map."
            )
