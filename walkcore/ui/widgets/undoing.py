"""The offer to take back the files that were last put into a place."""

from functools import partial

import streamlit as st

from walkcore.jobs.builds import find_build, submit_build, unfinished_build
from walkcore.regions.finding import region_title
from walkcore.regions.undoing import undo, undoable_files
from walkcore.text.words import listed
from walkcore.ui.widgets.adding import build_progress
from walkcore.ui.widgets.page import as_literal, small_print


def undo_offer(region: str, adding_slot: str) -> None:
    """Undoing clears the report of the build in `adding_slot`, which is then out of date."""
    slot = f"undoing:{region}"
    job = find_build(st.session_state.get(slot))
    if job is not None and not job.is_over:
        build_progress(job, slot)
    elif unfinished_build(region) is None and (files := undoable_files(region)):
        with st.container(horizontal=True, vertical_alignment="center"):
            start = partial(_start, region, slot, adding_slot)
            st.button("Undo", f"undo:{region}", on_click=start, icon=":material/undo:")
            small_print(f"Puts {region_title(region)} back as it was before {listed(files)}.")
        if job is not None and job.error:
            st.warning(as_literal(job.error))
    elif job is not None and job.result is not None and unfinished_build(region) is None:
        st.success(as_literal(f"Undone. {region_title(region)} is as it was before."))


def _start(region: str, slot: str, adding_slot: str) -> None:
    st.session_state.pop(f"adding:{adding_slot}", None)
    st.query_params.pop("adding", None)
    job = unfinished_build(region) or submit_build(region, partial(undo, region))
    st.session_state[slot] = job.id
