"""What stands in for a section while its steps are worked out in the background."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from walkcore.jobs.job import Answer, Job
from walkcore.ui.state.news import live_html, rerun_when
from walkcore.ui.widgets.page import as_literal, snippets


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
