"""Keeps the visitor's changes out of the polls that cross with them."""

from typing import Any

from streamlit.runtime import app_session
from streamlit.runtime.scriptrunner import RerunData


def let_polls_only_look() -> None:
    """A poll sends every widget's value, and can leave the browser just before a change does.

    It would then count a click twice, take a slider's move with it as it is cut short, or bring
    back a value that is being replaced from here. The change's own message always follows.
    """
    vars(app_session)["RerunData"] = _without_a_polls_values


def _without_a_polls_values(**asked: Any) -> RerunData:
    if asked.get("is_auto_rerun"):
        asked["widget_states"] = None
    return RerunData(**asked)
