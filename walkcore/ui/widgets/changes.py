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
from walkcore.ui.state.news import take_message
from walkcore.ui.state.page_state import MapState
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import once
from walkcore.ui.widgets.page import as_literal, small_print
from walkcore.viz.html.markup import chart_title_html, paragraph_html
from walkcore.viz.maps.views import view_for

_ATTEMPTS = {
    "excluded": "The site was not ruled out.",
    "added_sites": "The site was not added.",
    "closed": "The amenity was not closed.",
    "opened": "The amenity was not added.",
    "added_paths": "The path was not added.",
    "closed_paths": "The way was not closed.",
    "step_free": "Steps were not left out.",
    "added_homes": "The homes were not added.",
    "pins": "The amenity was not pinned.",
    "own": "The amenity was not placed.",
    "site_costs": "The site’s cost was not changed.",
}
_OTHER_ATTEMPT = "Those sites were not ruled out."


def make_change(instance: Instance, change: Change) -> None:
    """A change that cannot be honoured is refused, with the reason, and the map stays as it is."""
    state = session()
    try:
        request = Request(instance, with_change(state.scenario, change))
        request.check()
    except ScenarioError as error:
        refuse_change(change.kind, str(error))
        return
    state.edit(scenario=request.scenario)
    if WHAT_IFS[change.kind].edits_map and change.kind != "added_homes":
        state.choose(MapState, view="changes")
    elif state.page_state(MapState).view not in ("gain", "coverage"):
        state.choose(MapState, view=view_for(request.scenario.objective, "plan"))
    if change.kind == "own":
        state.choose(MapState, whose="yours")


def refuse_change(kind: str, reason: str) -> None:
    st.session_state["refused"] = f"{_ATTEMPTS.get(kind, _OTHER_ATTEMPT)} {reason}"


def undo_change(change: Change) -> None:
    session().vary(lambda scenario: without_change(scenario, change))


def show_refusal() -> None:
    if reason := take_message("refused"):
        st.warning(as_literal(reason))


def list_changes(instance: Instance) -> None:
    if not (changes := changes_in(session().scenario)):
        return
    with st.container(border=True, gap="xsmall", key="change-list"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.html(chart_title_html(f"Your changes ({len(changes)})"))
            undo_all = partial(session().vary, without_changes)
            once("Undo all", "undo:all", undo_all, instance.area, type="tertiary")
        for number, change in reversed(list(enumerate(changes))):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                st.html(paragraph_html(describe(instance, change), "detail"))
                once(
                    "Undo", f"undo:{number}", partial(undo_change, change), change, type="tertiary"
                )
            if effect := what_it_does(instance, session().scenario, change):
                small_print(effect)


def explain_impossible(error: ScenarioError, instance: Instance) -> None:
    """Why the scenario has no plan, with the changes at hand to undo."""
    st.warning(as_literal(str(error)))
    list_changes(instance)
