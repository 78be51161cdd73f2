"""The offer to rebuild a region that an earlier version built."""

from functools import partial

import streamlit as st

from walkcore.hosting import is_public
from walkcore.jobs.builds import find_build, latest_build, submit_build, unfinished_build
from walkcore.regions.finding import region_title
from walkcore.regions.rebuilding import is_outdated, lacking_categories, rebuild
from walkcore.regions.toronto import awaited_streets
from walkcore.text.rebuilding import still_lacking, what_a_rebuild_does, would_improve
from walkcore.ui.widgets.adding import build_progress
from walkcore.ui.widgets.page import as_literal, small_print


def rebuild_offer(region: str) -> None:
    """Always one element, so that what follows it keeps its place. Visitors cannot rebuild."""
    slot = f"rebuilding:{region}"
    running = unfinished_build(region)
    if running and awaited_streets(region):  # the rest of Toronto has its own bar
        running = None
    job = running or find_build(st.session_state.get(slot))
    with st.container():
        if job is not None and not job.is_over:
            build_progress(job, slot)
        elif _is_outdated(region):
            small_print(would_improve(region_title(region)))
            if job is not None and job.error:
                st.warning(as_literal(job.error))
            if not is_public():
                start = partial(_start, region, slot)
                st.button("Rebuild", f"start:{slot}", what_a_rebuild_does(), start, width="stretch")
        elif job is not None:
            lacking = lacking_categories(region)
            small_print(f"Rebuilt. {still_lacking(lacking)}" if lacking else "Rebuilt.")


def _is_outdated(region: str) -> bool:
    """Each visit to the cache slows every drawing, so it is asked once after each change."""
    up_to_date: set[tuple[str, str]] = st.session_state.setdefault("up_to_date", set())
    state = region, job.id if (job := latest_build(region)) else ""
    if state not in up_to_date and not is_outdated(region):
        up_to_date.add(state)
    return state not in up_to_date


def _start(region: str, slot: str) -> None:
    job = unfinished_build(region) or submit_build(region, partial(rebuild, region))
    st.session_state[slot] = job.id
