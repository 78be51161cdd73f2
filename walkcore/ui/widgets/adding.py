"""Starting, watching and cancelling the adding of a place, and the offer of Toronto."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st

from walkcore.hosting import is_public
from walkcore.jobs.builds import find_build, submit_build, unfinished_build
from walkcore.jobs.job import Job
from walkcore.progress import Progress
from walkcore.regions.finding import is_built
from walkcore.regions.names import definition
from walkcore.store.instances import Area
from walkcore.ui.widgets.areas import open_region
from walkcore.ui.widgets.page import as_literal, small_print
from walkcore.viz.html.markup import paragraph_html

if TYPE_CHECKING:
    from walkcore.regions.adding import Recipe

TORONTO = "toronto"

_ABOUT_TORONTO = (
    "The paper’s 31 neighbourhoods, from the City’s open data and OpenStreetMap. It needs the "
    "internet, and runs while you use the app."
)


def toronto_offer() -> None:
    """A button that adds Toronto, and then its progress. Nothing once Toronto is there."""
    job = unfinished_build(TORONTO) or build_in(TORONTO)
    if is_public() or (job is None and is_built(TORONTO)):
        return
    with st.container(border=True, key="toronto-offer"):
        if job is None or (job.is_over and job.result is None):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button("Add Toronto", type="primary", key="toronto", on_click=_add_toronto)
                st.html(paragraph_html(_ABOUT_TORONTO, "lead"))
        if job is not None:
            show_build(job, TORONTO)
            if job.error and _lacks_city_network(job):
                st.button(
                    "Use OpenStreetMap’s streets instead",
                    key="toronto-osm",
                    on_click=_add_toronto,
                    args=(False,),
                )


def toronto_button(areas: Sequence[Area]) -> None:
    """The same offer, for a sidebar. Its progress is on the Add a place page."""
    if is_public() or any(area.region == TORONTO for area in areas):
        return
    about = "Downloads the paper’s 31 neighbourhoods. It needs the internet."
    if st.button(
        "Add Toronto", "toronto:sidebar", about, icon=":material/download:", width="stretch"
    ):
        _add_toronto()
        st.switch_page("pages/places.py")


def start(slot: str, recipe: "Recipe", uploads: object = None) -> None:
    """`uploads` is the folder of the visitor's files, which is deleted once nobody holds it."""

    def add(progress: Progress, _held: object = uploads) -> Path:
        # Here, so that a page that only offers a download need not load geopandas.
        from walkcore.regions.adding import add_place

        return add_place(recipe, progress)

    st.session_state[f"adding:{slot}"] = submit_build(recipe.region, add).id


def build_in(slot: str) -> Job[Path] | None:
    return find_build(st.session_state.get(f"adding:{slot}"))


def show_build(job: Job[Path], slot: str) -> None:
    st.session_state[f"adding:{slot}"] = job.id
    title = as_literal(definition(job.name).title)
    if not job.is_over:
        build_progress(job, slot)
    elif job.result is not None:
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


@st.fragment(run_every=0.5)
def build_progress(job: Job[Any], slot: str) -> None:
    """A bar and a Cancel button. The page is drawn again when the job is over."""
    if job.is_over:
        st.rerun()
    stopping = job.cancelled.is_set()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        step = "Stopping at the end of this step" if stopping else job.step
        st.progress(min(job.share, 1.0), f"{as_literal(step)}…")
        st.button("Cancel", f"cancel:{slot}", on_click=job.cancel, disabled=stopping, width=110)


def _lacks_city_network(job: Job[Path]) -> bool:
    from walkcore.download.toronto import CityNetworkError

    return job.failure is CityNetworkError


def _add_toronto(city_network: bool = True) -> None:
    from walkcore.regions.adding import Recipe, Toronto

    if unfinished_build(TORONTO) is None:
        start(TORONTO, Recipe(TORONTO, Toronto(city_network)))
