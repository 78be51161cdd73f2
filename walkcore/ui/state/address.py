"""The address bar: it carries the scenario and its plan, and a link to it restores both."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.model.saved import SavedScenario, from_link, to_link
from walkcore.model.scenario import Scenario
from walkcore.planning.saved_plans import reopen, snapshot
from walkcore.ui.state.plans import PlanOnScreen, hold_plan
from walkcore.ui.state.settings import Settings
from walkcore.viz.maps.views import View

_PACKED = "s"
_HELP = "help"  # the category of the view "Where one helps"
_SPELLED_OUT = ("area", "rules", "choice", "k", "sites")  # for a link written by hand


def open_on_explore(saved: SavedScenario) -> None:
    st.session_state["to_open"] = saved
    st.switch_page("pages/explore.py")


def follow_address() -> None:
    """Call before any control is drawn."""
    saved = st.session_state.get("to_open")
    given = {name: st.query_params[name] for name in _SPELLED_OUT if name in st.query_params}
    packed = st.query_params.get(_PACKED)
    # A browser may send back an address of ours that is a step behind the controls.
    if packed is not None and hash(packed) in st.session_state.setdefault("addresses", set()):
        packed = None
    if saved is None and packed is None and not given:
        return
    help_with = st.query_params.get(_HELP)
    try:
        _restore(saved or (_spelled_out(given) if packed is None else from_link(packed)))
        if help_with and saved is None:
            st.session_state.update(view="help", help_with=help_with)
    except WalkcoreError as error:
        what = "link" if saved is None else "scenario"
        _tell([f"That {what} could not be opened, so this is not its plan. {error}"])
    # Only now: a rerun can cut this one short at any line above, and must then start over.
    st.session_state["to_open"] = None
    for name in (_PACKED, *given):
        st.query_params.pop(name, None)


def write_address(shown: PlanOnScreen, view: View | None) -> str:
    """The query part of the link."""
    question = shown.request
    packed = to_link(snapshot(question, shown.optimised))
    st.session_state.setdefault("addresses", set()).add(hash(packed))
    query = {_PACKED: packed}
    if view == "help":
        query[_HELP] = help_category(question.scenario)
    else:
        st.query_params.pop(_HELP, None)
    if any(st.query_params.get(name) != value for name, value in query.items()):
        st.query_params.update(query)
    return f"?{urlencode(query)}"


def help_category(scenario: Scenario) -> str:
    """What the view "Where one helps" is about."""
    chosen = str(st.session_state.get("help_with"))
    return chosen if chosen in scenario.categories else scenario.categories[0]


def opening_notes(shown: PlanOnScreen) -> list[str]:
    """What went amiss in opening a link or a scenario. It is told until something changes."""
    notes, key = st.session_state.get("opening_notes", ((), None))
    st.session_state["opening_notes"] = (notes, key := key or shown.request.key)
    return list(notes) if key == shown.request.key else []


def _restore(saved: SavedScenario) -> None:
    opened, settings = reopen(saved), Settings()
    settings.restore(opened.request.scenario)
    settings["name"], settings["notes"] = saved.name, saved.notes
    st.session_state["view"] = "plan"
    hold_plan(opened.result)
    _tell(list(opened.notes))


def _tell(notes: list[str]) -> None:
    st.session_state["opening_notes"] = (notes, None)


def _spelled_out(given: Mapping[str, str]) -> SavedScenario:
    values: dict[str, Any] = dict(given)
    if values.get("k", "").isdecimal() and len(values["k"]) < 9:
        values["k"] = int(values["k"])
    return SavedScenario(Scenario.from_dict(values))
