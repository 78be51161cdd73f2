"""Starting, watching and cancelling the adding of a place."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from walkcore.jobs.builds import find_build, submit_build
from walkcore.jobs.job import Job
from walkcore.progress import Progress
from walkcore.regions.finding import is_built, region_title
from walkcore.ui.widgets.areas import open_region
from walkcore.ui.widgets.page import as_literal, small_print
from walkcore.ui.widgets.waiting import show_progress

if TYPE_CHECKING:
    from walkcore.regions.recipes import Recipe


def start(
    slot: str, recipe: "Recipe", uploads: object = None, then: "Recipe | None" = None
) -> None:
    """`uploads` is the folder of the visitor's files, which is deleted once nobody holds it."""
    # Here, so that a page that only offers a download need not load geopandas.
    from walkcore.regions.adding import add_place

    def add(progress: Progress, _held: object = uploads) -> Path:
        return add_place(recipe, progress)

    job = submit_build(recipe.region, add, partial(add_place, then) if then else None)
    st.session_state[f"adding:{slot}"] = job.id


def build_in(slot: str) -> Job[Path] | None:
    return find_build(st.session_state.get(f"adding:{slot}"))


def show_build(job: Job[Path], slot: str) -> None:
    st.session_state[f"adding:{slot}"] = job.id
    if not job.is_over:
        build_progress(job, slot)
        return
    title = as_literal(region_title(job.name))
    if job.result is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button(f"Open {title}", type="primary", key=f"open:{slot}"):
                del st.session_state[f"adding:{slot}"]
                open_region(job.name)
            small_print(f"It is ready. Its files are in {job.result}.")
    elif job.cancelled.is_set():
        st.info("Cancelled. Nothing was changed, and what has been downloaded is kept for a week.")
    else:
        outcome = f"{title} is unchanged." if is_built(job.name) else f"{title} was not added."
        st.warning(f"{outcome} {as_literal(job.error)}".replace("\n", "\n\n"))


def build_progress(job: Job[Any], slot: str) -> None:
    """A bar and a Cancel button. The page is drawn again when the job is over."""
    stopping = job.cancelled.is_set()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        step = "Stopping at the end of this step" if stopping else ""
        show_progress([job], lambda: (job.share, f"{step or job.step}…"))
        st.button("Cancel", f"cancel:{slot}", on_click=job.cancel, disabled=stopping, width=110)


@contextmanager
def step_shown(status: DeltaGenerator, first_step: str) -> Iterator[Progress]:
    """For a short request that the page waits for. `status` is an `st.empty`, and ends empty."""

    def show(_: float, step: str) -> None:
        status.info(f"{as_literal(step)}…")

    try:
        show(0.0, first_step)
        yield show
    finally:
        status.empty()
