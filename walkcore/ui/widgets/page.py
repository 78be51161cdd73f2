"""What every page shares: its style, plain error messages, text that stays text, and waiting."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from walkcore.errors import WalkcoreError
from walkcore.render.html import (
    CONTENT_CSS,
    macros,
    paragraph_html,
    section_html,
    small_print_html,
    stylesheet_html,
)
from walkcore.service.jobs.queue import Answer, Job
from walkcore.ui.state.address import finish_address, forget_page
from walkcore.ui.state.background import page_work
from walkcore.ui.state.downloads import forget_offers, hand_over
from walkcore.ui.state.news import listen, live_html, rerun_when, stop_listening

SIDEBAR_PX = 270

_HERE = Path(__file__).parent.parent
_STYLE = CONTENT_CSS + (_HERE / "style.css").read_text("utf-8")


@contextmanager
def page(title: str) -> Iterator[None]:
    stop_listening()
    st.set_page_config(
        f"{title} · walkcore",
        str(_HERE / "icon.svg"),
        layout="wide",
        initial_sidebar_state=SIDEBAR_PX,
    )
    st.logo(str(_HERE / "logo.svg"), size="medium")
    st.html(stylesheet_html(_STYLE))
    forget_page()
    forget_offers()
    with page_work():
        with as_warning():
            yield
        finish_address()
        listen(hand_over(lambda reason: st.toast(as_literal(reason), duration="infinite")))
    overwritten_values().clear()


def overwritten_values() -> dict[str, Any]:
    """By widget: what the browser may still hold, until a page is drawn to its end."""
    values: dict[str, Any] = st.session_state.setdefault("overwritten", {})
    return values


@contextmanager
def as_warning() -> Iterator[None]:
    try:
        yield
    except WalkcoreError as error:
        st.warning(as_literal(str(error)))


def as_literal(text: str) -> str:
    """Text for a widget that reads Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def snippets() -> Any:
    """The macros for the small pieces of HTML that only the app has."""
    return macros(__package__, "snippets.html")


def small_print(text: str) -> None:
    st.html(small_print_html(text))


def lead(text: str) -> None:
    st.html(paragraph_html(text, "lead"))


def section(title: str, explanation: str = "") -> None:
    st.html(section_html(title, explanation))


def fold(title: str, key: str) -> DeltaGenerator | None:
    """An expander, but only if it is open: what is not seen is not worked out."""
    expander = st.expander(title, key=key, on_change="rerun")
    return expander if expander.open else None


def wait_for_steps(jobs: Sequence[Job[Any]], doing: str, where: str = "") -> bool:
    """True if every step has its answer. Otherwise this draws their progress, or the failure.

    `where` tells apart two parts of a page that wait for the same steps.
    """
    if not all(job.is_over and not job.cancelled.is_set() for job in jobs):
        show_progress(jobs, lambda: (sum(job.is_over for job in jobs) / len(jobs), doing))
        return False
    if failed := [job for job in jobs if job.error]:
        with st.container():
            st.warning(as_literal(failed[0].error))
            key = f"again:{where}:{failed[0].id}"
            st.button("Try again", key, on_click=_forget, args=(failed,))
    return not failed


def show_progress(jobs: Sequence[Job[Any]], progress: Callable[[], tuple[float, str]]) -> None:
    """A bar for the share that is done, under a few words. The page reruns once all are over."""
    rerun_when(lambda: all(job.is_over for job in jobs))
    live_html(lambda: snippets().progress(*progress()))


def answers_of(jobs: Sequence[Job[Answer]]) -> list[Answer]:
    return [job.result for job in jobs if job.result is not None]


def _forget(jobs: Sequence[Job[Any]]) -> None:
    for job in jobs:
        job.cancel()
