"""Making what-ifs, and the list in which they are undone."""

from functools import partial

import streamlit as st

from walkcore.errors import ScenarioError
from walkcore.model.changes import Change, changes_in, with_change, without_change, without_changes
from walkcore.model.instance import Instance
from walkcore.model.what_ifs import WHAT_IFS
from walkcore.planning.request import Request
from walkcore.text.changes import describe
from walkcore.text.drawing import what_it_does
from walkcore.ui.state.page_state import MapState
from walkcore.ui.state.session import session
from walkcore.ui.widgets.page import as_literal, small_print
from walkcore.viz.html.markup import chart_title_html, paragraph_html
from walkcore.viz.maps.views import view_for


def make_change(instance: Instance, change: Change) -> None:
    """A change that cannot be honoured is refused, with the reason, and the map stays as it is."""
    state = session()
    try:
        request = Request(instance, with_change(state.scenario, change))
        request.check()
    except ScenarioError as error:
        st.session_state["refused"] = str(error)
        return
    state.edit(scenario=request.scenario)
    if WHAT_IFS[change.kind].edits_map and change.kind != "added_homes":
        state.choose(MapState, view="changes")
    elif state.page_state(MapState).view not in ("gain", "coverage"):
        state.choose(MapState, view=view_for(request.scenario.objective, "plan"))
    if change.kind == "own":
        state.choose(MapState, whose="yours")


def undo_change(change: Change) -> None:
    session().vary(lambda scenario: without_change(scenario, change))


def show_refusal() -> None:
    if reason := st.session_state.pop("refused", None):
        st.warning(as_literal(f"That was not done. {reason}"))


def list_changes(instance: Instance) -> None:
    if not (changes := changes_in(session().scenario)):
        return
    with st.container(border=True, gap="xsmall", key="change-list"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.html(chart_title_html(f"Your changes ({len(changes)})"))
            undo_all = partial(session().vary, without_changes)
            st.button("Undo all", "undo:all", on_click=undo_all, type="tertiary")
        for number, change in reversed(list(enumerate(changes))):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                st.html(paragraph_html(describe(instance, change), "detail"))
                undo = partial(undo_change, change)
                st.button("Undo", f"undo:{number}", on_click=undo, type="tertiary")
            if effect := what_it_does(instance, session().scenario, change):
                small_print(effect)


def explain_impossible(error: ScenarioError, instance: Instance) -> None:
    """Why the scenario has no plan, with the changes at hand to undo."""
    st.warning(as_literal(str(error)))
    list_changes(instance)
