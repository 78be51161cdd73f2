"""The what-ifs that need no map: whole kinds of lot, a list of places, and the checklist."""

from itertools import count

import numpy as np
import streamlit as st

from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.model.changes import Change
from walkcore.model.edits import as_built, place_label
from walkcore.model.instance import Instance
from walkcore.model.limits import MOST_LOT_M2
from walkcore.model.offer import allowed_sites
from walkcore.text.words import capitalised, who
from walkcore.ui.state.settings import changes_here
from walkcore.ui.widgets.changes import make, undo
from walkcore.ui.widgets.page import plain
from walkcore.ui.widgets.picking import pick

LONGEST_CHECKLIST = 90
# A menu that is filled only once open leaves the keyboard's focus behind, on its button.
_FOLLOW_KEYBOARD = """<script>setTimeout(() => {
  if (document.activeElement.matches(".st-key-what_if button:focus-visible"))
    document.querySelector(".st-key-place_list input")?.focus()
}, 300)</script>"""


def what_if_menu(outcome: Outcome) -> None:
    instance, scenario = outcome.instance, outcome.scenario
    menu = st.popover("What if…", key="what_if", on_change="rerun")
    if not menu.open:
        return
    with menu:
        st.caption("Click a site, an amenity or a home on the map, or pick one here.")
        _list_of_places(outcome)
        st.html(_FOLLOW_KEYBOARD, unsafe_allow_javascript=True)
        st.checkbox(
            "Show every street corner, to add one as a site", key="corners", persist_state="session"
        )
        _switch(instance, "Rule out all private lots", "no_private", Change("private_lots"))
        if scenario.rules == "planner":
            st.session_state["smallest"] = scenario.smallest_lot_m2

            def resize() -> None:
                undo(instance, Change("smallest_lot_m2", value=scenario.smallest_lot_m2))
                if size := st.session_state["smallest"]:
                    make(instance, Change("smallest_lot_m2", value=size))

            label = "Rule out lots under this size, in m²"
            st.number_input(
                label, 0.0, MOST_LOT_M2, step=500.0, format="%.0f", key="smallest", on_change=resize
            )


def checklist(outcome: Outcome) -> None:
    """Today's amenities, those that most people rely on first."""
    fold = st.expander("Check today’s amenities", key="checklist", on_change="rerun")
    if not fold.open:
        return
    built = as_built(outcome.instance)
    with fold:
        st.caption("Untick any that has closed, or is not what the data calls it.")
        name = st.selectbox(
            "Kind",
            outcome.scenario.categories,
            format_func=lambda name: capitalised(category(name).plural),
            key="checklist:kind",
            width=260,
        )
        rows, relying = _by_reliance(built, name)
        if not rows:
            st.caption("The data has none. To add one, click where it is on the map.")
        columns = st.columns(2)
        for number, row in enumerate(rows[:LONGEST_CHECKLIST]):
            place = built.amenities.id[row]
            label = place_label(built, place).removesuffix(f" ({category(name).singular})")
            nearest = f" :gray[· nearest for {relying[row]:,.0f} {who(built)}]" * bool(relying[row])
            with columns[number * 2 // min(len(rows), LONGEST_CHECKLIST)]:
                change = Change("closed", place)
                _switch(built, plain(label) + nearest, f"there:{place}", change, when_ticked=False)
        if len(rows) > LONGEST_CHECKLIST:
            st.caption(f"The first {LONGEST_CHECKLIST} of {len(rows)}. Search for others by name.")


def _by_reliance(instance: Instance, name: str) -> tuple[list[int], list[float]]:
    walks, among = instance.to_amenities, instance.amenities.category == name
    pairs = np.flatnonzero(among[walks.place])
    homes, first = np.unique(walks.home[pairs], return_index=True)
    relying = np.bincount(walks.place[pairs[first]], instance.homes.weight[homes], len(among))
    return sorted(np.flatnonzero(among).tolist(), key=lambda row: -relying[row]), relying.tolist()


def _switch(
    instance: Instance, label: str, key: str, change: Change, *, when_ticked: bool = True
) -> None:
    """A checkbox that follows the list of changes, wherever that is edited."""
    is_made = change in changes_here(instance)
    st.session_state[key] = is_made == when_ticked
    action = undo if is_made else make
    st.checkbox(label, key=key, on_change=action, args=(instance, change), wrap=True)


def _list_of_places(outcome: Outcome) -> None:
    instance, scenario = outcome.instance, outcome.scenario
    sites, amenities = instance.sites, as_built(instance).amenities
    labels: dict[Place, str] = {}
    for number, placement in enumerate(outcome.result.placements, 1):
        label = f"{number}. New {category(placement.category).singular}: {placement.label}"
        labels.setdefault(Place("site", placement.site), label)
    for name in scenario.categories:
        for place in amenities.id[amenities.category == name]:
            labels[Place("amenity", place)] = place_label(instance, place)
    for row in np.flatnonzero(allowed_sites(instance, scenario).any(axis=0)):
        labels.setdefault(Place("site", sites.id[row]), f"Site: {sites.label[row]}")
    places: dict[str, Place] = {}
    for entry, label in labels.items():
        alike = (label + f" ({number})" * (number > 1) for number in count(1))
        places[next(text for text in alike if text not in places)] = entry

    def chosen() -> None:
        if (label := st.session_state["place_list"]) in places:
            pick(instance, places[label])
            st.session_state["what_if"] = False

    st.session_state["place_list"] = None
    st.selectbox(
        "A site or an amenity",
        list(places),
        None,
        key="place_list",
        on_change=chosen,
        placeholder="Type or choose",
        width=420,
    )
