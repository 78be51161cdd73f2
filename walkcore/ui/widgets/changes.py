"""Making what-ifs, and the list in which they are undone."""

from html import escape

import streamlit as st

from walkcore.errors import ScenarioError
from walkcore.model.budget import allowance
from walkcore.model.changes import Change
from walkcore.model.edits import edited
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites
from walkcore.text.changes import describe
from walkcore.ui.state.settings import Settings, changes_here
from walkcore.ui.widgets.page import plain

_REPEATABLE = ("pins", "own", "opened")


def make(instance: Instance, change: Change) -> None:
    """A change that cannot be honoured is refused, with the reason, and the map stays as it is."""
    made = changes_here(instance)
    wanted = [old for old in made if change.kind in _REPEATABLE or old[:2] != change[:2]]
    try:
        scenario = Settings().scenario(instance, [*wanted, change])
        tried = edited(instance, scenario)
        allowance(tried, scenario, allowed_sites(tried, scenario))
    except ScenarioError as error:
        st.session_state["refused"] = str(error)
        return
    made[:] = [*wanted, change]
    if change.kind in ("closed", "opened"):
        st.session_state["view"] = "changes"
    elif st.session_state.get("view") != "gain":
        st.session_state["view"] = "plan"
    if change.kind == "own":
        st.session_state["whose"] = "yours"


def undo(instance: Instance, change: Change) -> None:
    if change in (made := changes_here(instance)):
        made.remove(change)


def show_refusal() -> None:
    if reason := st.session_state.pop("refused", None):
        st.warning(plain(f"That was not done. {reason}"))


def list_changes(instance: Instance) -> None:
    if not (made := changes_here(instance)):
        return
    with st.container(border=True, gap="xsmall", key="change-list"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.html(f'<h3 class="chart-title">Your changes ({len(made)})</h3>')
            st.button("Undo all", "undo:all", on_click=made.clear, type="tertiary")
        for number, change in reversed(list(enumerate(made))):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                st.html(f'<p class="detail">{escape(describe(instance, change))}</p>')
                key = f"undo:{number}"
                st.button("Undo", key, on_click=undo, args=(instance, change), type="tertiary")
