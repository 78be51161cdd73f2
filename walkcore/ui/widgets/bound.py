"""Widgets that show a value of the session and replace it."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from inspect import signature
from typing import Any

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.ui.state.page_state import PageState
from walkcore.ui.state.session import session
from walkcore.ui.widgets.page import as_literal, overwritten_values

Widget = Callable[..., Any]


def bound(
    widget: Widget, label: str, key: str, value: Any, change: Callable[[Any], None], **looks: Any
) -> None:
    """Draw `widget` with `value`. If `change` refuses a new one, the reason appears beneath."""

    def changed() -> None:
        new = st.session_state[key]
        if new in (value, overwritten_values().get(key, value)):
            return
        try:
            change(new)
        except WalkcoreError as error:
            st.session_state[f"refused:{key}"] = str(error)

    # Only when it differs, or a redrawing would undo what the visitor is typing or dragging.
    if (in_browser := st.session_state.get(key, value)) != value:
        overwritten_values()[key] = in_browser
    if key in overwritten_values():
        st.session_state[key] = value
    widget(label, key=key, on_change=changed, **_starting_at(value, widget, looks), **looks)
    if reason := st.session_state.pop(f"refused:{key}", None):
        st.warning(as_literal(f"That was not done. {reason}"))


def among(titles: Mapping[Any, str]) -> dict[str, Any]:
    """Arguments for a widget that offers these values under these titles."""
    return {"options": list(titles), "format_func": titles.__getitem__}


def bound_field(
    widget: Widget, label: str, key: str, shown: PageState, name: str, **looks: Any
) -> None:
    """A widget for the field `name` of a page's state."""

    def choose(value: Any) -> None:
        session().choose(type(shown), **{name: value})

    bound(widget, label, key, getattr(shown, name), choose, **looks)


def _starting_at(value: Any, widget: Widget, looks: Mapping[str, Any]) -> dict[str, Any]:
    """A browser starts a widget at its default, so that must be the value too."""
    parameters = _parameters(widget.func if isinstance(widget, partial) else widget)
    if "index" in parameters:
        return {"index": looks["options"].index(value)}
    return {"default" if "default" in parameters else "value": value}


@lru_cache(maxsize=64)
def _parameters(widget: Widget) -> frozenset[str]:
    return frozenset(signature(widget).parameters)
