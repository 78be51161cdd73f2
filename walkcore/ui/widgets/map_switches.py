"""The switches for what a map shows."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.text.changes import today_name
from walkcore.text.words import category_title
from walkcore.ui.state.page_state import MapState
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import among, bound_field
from walkcore.viz.maps.views import VIEWS, MapStyle, View, view_for

# For st.segmented_control.
BUTTON_ROW = {"required": True, "label_visibility": "collapsed", "size": "small"}

_EVERYWHERE = ("today", "plan", "gain")
# Views that share a button, and have a switch of their own for today or the plan.
_PAIRS = {name: row.before for name, row in VIEWS.items() if row.before and name not in _EVERYWHERE}


def views_for(scenario: Scenario) -> list[View]:
    """Explore's own. The rarer ones are offered once they are in use, or from a view like them."""
    chosen = _button_of(session().page_state(MapState).view)
    wanted = {view_for(scenario.objective, "plan"), *(_PAIRS if chosen in _PAIRS else ())}
    if VIEWS[chosen].suggests_paths:
        wanted.add(chosen)
    return [
        name
        for name, row in VIEWS.items()
        if name not in _EVERYWHERE and (name in wanted or row.is_offered(scenario))
    ]


def offered_view(more: Sequence[View] = ()) -> View:
    """The chosen view, unless it is one of another page's."""
    view = session().page_state(MapState).view
    return view if _button_of(view) in (*_EVERYWHERE, *more) else "plan"


def map_switches(
    instances: Sequence[Instance], more: Sequence[View] = (), categories: Sequence[str] = ()
) -> MapStyle:
    """With `categories`, the view's own switches are in the same row."""
    chosen, view = session().page_state(MapState), offered_view(more)
    with st.container(
        horizontal=True, horizontal_alignment="distribute", gap="xsmall", key="map-bar"
    ):
        titles = {name: VIEWS[name].title for name in (*_EVERYWHERE, *more)}
        looks = among(titles | {"today": today_name(*instances)}) | BUTTON_ROW
        pressed = replace(chosen, view=_button_of(view))
        bound_field(
            st.segmented_control, "The map shows", "view", pressed, "view", wrap=True, **looks
        )
        if categories:
            with st.container(horizontal=True, gap="xsmall", key="view-switches"):
                category_switches(instances, replace(chosen, view=view), categories)
        menu = st.popover(
            "Symbols", type="tertiary", size="small", key="symbols", on_change="rerun"
        )
    if menu.open:  # the boxes of a closed menu would not hear of Back
        bound_field(menu.checkbox, "Possible sites", "show_sites", chosen, "show_sites")
        bound_field(menu.checkbox, "Today’s amenities", "show_amenities", chosen, "show_amenities")
    category = chosen.help_category(categories) if categories else ""
    return MapStyle(view, chosen.show_sites, chosen.show_amenities, category=category)


def category_switches(
    instances: Sequence[Instance], chosen: MapState, categories: Sequence[str]
) -> None:
    """For the views that are about one category."""
    if VIEWS[chosen.view].of_category:
        chosen = replace(chosen, help=chosen.help_category(categories))
        looks = among({name: category_title(name) for name in categories})
        looks |= {"label_visibility": "collapsed", "width": 140}
        bound_field(st.selectbox, "Category on the map", "help_with", chosen, "help", **looks)
    if (button := _button_of(chosen.view)) in _PAIRS:
        looks = (
            among({_PAIRS[button]: today_name(*instances), button: "With the plan"}) | BUTTON_ROW
        )
        bound_field(st.segmented_control, VIEWS[button].title, button, chosen, "view", **looks)


def _button_of(view: View) -> View:
    return next((button for button, today in _PAIRS.items() if view == today), view)
