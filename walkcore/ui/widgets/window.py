"""The size of the visitor's window, so that a map can fill it."""

from dataclasses import dataclass

import streamlit as st

_SIDEBAR_AND_MARGINS_PX = 365
_NARROW_PX = 768  # below this Streamlit folds the sidebar away and stacks columns

# Reported once per visit: a later report would move a view that the visitor has set.
_REPORT = """
export default function ({ data, setStateValue }) {
  if (!data) setStateValue("size", [window.innerWidth, window.innerHeight]);
}
"""


@dataclass(frozen=True)
class Window:
    """The room that a page has, in pixels."""

    width: int
    height: int
    narrow: bool


def window(*, sidebar: bool = True) -> Window:
    known = st.session_state.get("window_size")
    reporter = st.components.v2.component("window_size", js=_REPORT)
    with st.container(key="window"):
        reported = reporter(data=bool(known), key="window_report", on_size_change=lambda: None)
    st.session_state["window_size"] = size = known or reported.get("size")
    width, height = size or (1366, 768)
    narrow = width < _NARROW_PX
    return Window(
        int(width) - (60 if narrow or not sidebar else _SIDEBAR_AND_MARGINS_PX), int(height), narrow
    )
