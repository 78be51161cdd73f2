"""The offer to take back the last change to a place."""

from functools import partial

import streamlit as st

from walkcore.jobs.builds import find_build, latest_build, submit_build, unfinished_build
from walkcore.regions.finding import region_title
from walkcore.regions.undoing import LastChange, last_change, undo
from walkcore.ui.widgets.adding import build_progress
from walkcore.ui.widgets.page import as_literal, small_print


def undo_offer(region: str, adding_slot: str) -> None:
    """Undoing clears the report of the build in `adding_slot`, which is then out of date."""
    slot = f"undoing:{adding_slot}:{region}"
    job = find_build(st.session_state.get(slot))
    if job is not None and not job.is_over:
        build_progress(job, slot)
    elif unfinished_build(region) is None:
        title = region_title(region)
        if job is not None and job.error:
            st.warning(as_literal(job.error))
        elif job is not None and job.result is not None and job is latest_build(region):
            st.success(as_literal(f"Undone. {title} is as it was before {job.result.words}."))
        if last := last_change(region):
            with st.container(horizontal=True, vertical_alignment="center"):
                start = partial(_start, region, last, slot, adding_slot)
                # A key for each step, so that a double click does not take back two.
                st.button("Undo", f"{slot}:{last.key}", on_click=start, icon=":material/undo:")
                small_print(f"Puts {title} back as it was before {last.words}.")


def _start(region: str, offered: LastChange, slot: str, adding_slot: str) -> None:
    st.session_state.pop(f"adding:{adding_slot}", None)
    st.query_params.pop("adding", None)
    job = unfinished_build(region) or submit_build(region, partial(undo, region, offered=offered))
    st.session_state[slot] = job.id
