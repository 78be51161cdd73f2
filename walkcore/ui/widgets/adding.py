"""Starting, watching and cancelling the adding of a place, and the offer of Toronto."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from walkcore import regions
from walkcore.hosting import is_public
from walkcore.jobs.adding import Task, Tasks
from walkcore.store.instances import Area
from walkcore.ui.widgets.page import plain, small_print

if TYPE_CHECKING:
    from walkcore.regions.adding import Recipe

TASKS = Tasks()  # one for all visitors
TORONTO = "toronto"


def toronto_offer() -> None:
    """A button that adds Toronto, and then its progress. Nothing once Toronto is there."""
    task = TASKS.running(TORONTO) or current_task(TORONTO)
    if is_public() or (task is None and regions.is_built(TORONTO)):
        return
    with st.container(border=True, key="toronto-offer"):
        if task is None or (task.is_over and task.folder is None):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button("Add Toronto", type="primary", key="toronto", on_click=_add_toronto)
                st.html(
                    '<p class="lead">The paper’s 31 neighbourhoods, from the City’s open data and '
                    "OpenStreetMap. It needs the internet, and runs while you use the app.</p>"
                )
        if task is not None:
            show_task(task, TORONTO)
            if task.lacks_city_network:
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
    if st.button("Add Toronto", "toronto:sidebar", about, type="primary", width="stretch"):
        _add_toronto()
        st.switch_page("pages/places.py")


def start(slot: str, recipe: "Recipe", keep_alive: object = None) -> None:
    st.session_state[f"adding:{slot}"] = TASKS.start(recipe, keep_alive).id


def current_task(slot: str) -> Task | None:
    return TASKS.find(st.session_state.get(f"adding:{slot}"))


def show_task(task: Task, slot: str) -> None:
    st.session_state[f"adding:{slot}"] = task.id
    title = plain(regions.definition(task.recipe.region).title)
    if not task.is_over:
        st.fragment(_progress, run_every=0.5)(task, slot)
    elif task.cancelled:
        st.info("Cancelled. Nothing was changed, and what has been downloaded is kept for a week.")
    elif task.error:
        st.warning(f"{title} was not added. {plain(task.error)}".replace("\n", "\n\n"))
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            # In a callback, since on Explore the Region box may be drawn already.
            choose = partial(st.session_state.update, region=task.recipe.region)
            if st.button(f"Open {title}", type="primary", key=f"open:{slot}", on_click=choose):
                del st.session_state[f"adding:{slot}"]
                st.switch_page("pages/explore.py")
            small_print(f"It is ready. Its files are in {task.folder}.")


def _progress(task: Task, slot: str) -> None:
    if task.is_over:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.progress(min(task.share, 1.0), f"{plain(task.step)}…")
        st.button("Cancel", on_click=task.cancel, key=f"cancel:{slot}", width=110)


def _add_toronto(city_network: bool = True) -> None:
    from walkcore.regions.adding import Recipe, Toronto

    if TASKS.running(TORONTO) is None:
        start(TORONTO, Recipe(TORONTO, Toronto(city_network)))
