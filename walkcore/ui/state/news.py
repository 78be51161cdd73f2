"""How a page learns of its background work, without Streamlit's timed reruns.

A rerun stops the one before it, and with it any click that this was handling. So a page that waits
asks a route of ours instead. Progress is put in place with no rerun, and `news.js` asks for one
only when there is news and nothing else is under way.
"""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st
from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

_SCRIPT = Path(__file__).with_suffix(".js").read_text("utf-8")
_LIVE = Markup('<div data-live="{}">{}</div>')


@dataclass
class _Awaited:
    """What one rerun waits for. The server's threads call these, outside any page."""

    id: str = field(default_factory=secrets.token_urlsafe)
    conditions: list[Callable[[], bool]] = field(default_factory=list)
    live_parts: list[Callable[[], str]] = field(default_factory=list)
    messages: dict[str, Any] = field(default_factory=dict)


_ON_SCREEN: WeakValueDictionary[str, _Awaited] = WeakValueDictionary()  # the sessions hold them


def rerun_when(condition: Callable[[], bool]) -> None:
    """`condition` must be quick, and must not use Streamlit."""
    _awaited().conditions.append(condition)


def live_html(render: Callable[[], str]) -> None:
    """HTML that is kept up to date for as long as the page has a `rerun_when`."""
    parts = _awaited().live_parts
    st.html(_LIVE.format(len(parts), Markup(render())))
    parts.append(render)


def take_message(key: str) -> Any:
    """What a callback left in the session, or None. It shows until the visitor next acts."""
    if (message := st.session_state.pop(key, None)) is not None:
        _awaited().messages[key] = message
    return message


def stop_listening() -> None:
    """Call it first on every page: news for the last rerun must not interrupt this one."""
    _ON_SCREEN.pop(_awaited().id, None)
    st.session_state["awaited"] = _Awaited()


def listen(files: Sequence[dict[str, str]]) -> None:
    """Call it last on every page. The browser saves each of `files`, a `url` and a `name`, once."""
    awaited = _awaited()
    _ON_SCREEN[awaited.id] = awaited
    data = {"id": awaited.id, "waiting": bool(awaited.conditions), "files": files}
    with st.container(key="news"):
        component = st.components.v2.component("news", js=_SCRIPT)
        component(data=data, key="news_listener", on_news_change=_repeat_messages)


def serve_news(request: Request) -> Response:
    """Answers at once, since a browser has only six connections for all its tabs."""
    headers = {"Cache-Control": "no-store"}
    if (awaited := _ON_SCREEN.get(request.path_params["id"])) is None:
        return Response(status_code=204, headers=headers)
    is_due = any(condition() for condition in awaited.conditions)
    live = [] if is_due else [render() for render in awaited.live_parts]
    return JSONResponse({"rerun": is_due, "live": live}, headers=headers)


def _repeat_messages() -> None:
    for key, message in _awaited().messages.items():
        st.session_state.setdefault(key, message)


def _awaited() -> _Awaited:
    awaited: _Awaited = st.session_state.setdefault("awaited", _Awaited())
    return awaited
