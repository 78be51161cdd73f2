"""Files for the visitor, each made from the page as it stood once their click had been taken in.

Streamlit's own button asks for its file apart from the rerun, and so ahead of what was just typed.
Ours is a plain button. The rerun that it causes says how to make the file, a job makes it, and the
browser fetches it from a route of ours.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st
from starlette.requests import Request
from starlette.responses import Response

from walkcore.service.jobs.queue import QUEUE, Job, JobKind
from walkcore.ui.state.news import rerun_when

# Many at once, since most only wait for steps that take turns as the visitor's page work.
_EXPORT = JobKind("Making the file", at_once=16, is_kept=False)
_NOT_BEGUN = "The page changed before your file was begun. Please ask for it again."
_HEADERS = {"Cache-Control": "no-store", "Content-Disposition": "attachment"}


@dataclass
class _File:
    name: str
    job: Job[str | bytes]
    id: str = field(default_factory=secrets.token_urlsafe)


@dataclass(eq=False)
class _Downloads:
    """By button, so a visitor holds at most one file for each, and only until it is fetched."""

    asked: dict[str, _File | None] = field(default_factory=dict)
    begun: dict[str, _File] = field(default_factory=dict)


_OWNERS: WeakValueDictionary[str, _Downloads] = WeakValueDictionary()  # by a finished file's id


def download_button(
    label: str,
    make: Callable[[], str | bytes],
    name: str,
    key: str = "",
    *,
    submit: Callable[[], bool] | None = None,
    **looks: Any,
) -> None:
    """`make` runs outside the page. In a form, `submit` takes its values, or refuses them."""
    downloads, key = _downloads(), f"download-{key or label}"

    def ask() -> None:
        if earlier := downloads.begun.pop(key, None):
            earlier.job.cancel()
        if submit is None or submit():
            downloads.asked[key] = None

    if key in downloads.asked:
        downloads.asked[key] = _File(name, Job(_EXPORT, lambda _: make(), visitor=downloads))
    file = downloads.asked.get(key) or downloads.begun.get(key)
    icon = "spinner" if file and not file.job.is_over else None
    button: Callable[..., bool] = st.form_submit_button if submit else st.button
    button(label, key=key, on_click=ask, icon=icon, **looks)


def forget_offers() -> None:
    """Call it first on every page: a rerun that was cut short does not say what a file holds."""
    downloads = _downloads()
    downloads.asked = dict.fromkeys(downloads.asked)


def hand_over(complain: Callable[[str], object]) -> list[dict[str, str]]:
    """Call it last on every page. Begins the files that were asked for, and lists those made."""
    downloads, ready = _downloads(), []
    asked, downloads.asked = downloads.asked, {}
    downloads.begun |= {key: file for key, file in asked.items() if file}
    for new in filter(None, asked.values()):
        QUEUE.submit(new.job)
    if not all(asked.values()):
        complain(_NOT_BEGUN)
    for key, file in list(downloads.begun.items()):
        if key in asked or not file.job.is_over:
            rerun_when(file.job.future.done)
        elif file.job.error:
            complain(f"The file was not made. {file.job.error}")
            downloads.begun.pop(key, None)
        else:
            _OWNERS[file.id] = downloads
            ready.append({"url": f"files/{file.id}", "name": file.name})
    return ready


def serve_file(request: Request) -> Response:
    """Once. The browser names the file, so no text of a user's is in a header."""
    downloads = _OWNERS.pop(wanted := request.path_params["id"], _Downloads())
    for key, file in list(downloads.begun.items()):
        if file.id == wanted:
            downloads.begun.pop(key, None)
            return Response(file.job.result, 200, _HEADERS, "application/octet-stream")
    return Response(status_code=404)


def _downloads() -> _Downloads:
    downloads: _Downloads = st.session_state.setdefault("downloads", _Downloads())
    return downloads
