"""Choosing a regional extract, whose size is shown before it is downloaded."""

from typing import Any

import streamlit as st

from walkcore.download.extracts import Extract, extract_at, extract_for
from walkcore.download.outlines import Outline
from walkcore.download.overpass_rules import OverpassError
from walkcore.errors import SourceError
from walkcore.jobs.job import Job
from walkcore.regions.adding import download_parts, outline_of
from walkcore.regions.toronto import Toronto
from walkcore.ui.widgets.adding import step_shown
from walkcore.ui.widgets.page import as_literal, lead


def failed_at_overpass(job: Job[Any] | None) -> bool:
    return job is not None and job.failure is OverpassError


def chosen_extract(base: Toronto | Outline, slot: str) -> Extract | None:
    """None while there is a warning. Each answer is kept, so that no rerun asks a server again."""
    said = st.container()
    address = st.text_input(
        "Address of another extract, if you prefer one",
        placeholder="https://…/region.osm.pbf",
        key=f"extract-address:{slot}",
        width=560,
    ).strip()
    known: dict[object, Extract | str] = st.session_state.setdefault("extracts", {})
    asked = address or (tuple(base.areas.total_bounds) if isinstance(base, Outline) else base)
    with said:
        if asked not in known:
            known[asked] = _looked_up(base, address)
        if isinstance(found := known[asked], Extract):
            lead(f"{found.description} If the download breaks off, it goes on from there.")
            return found
        st.warning(as_literal(found))
        st.button("Look again", f"extract-again:{slot}", on_click=known.clear)
    return None


def _looked_up(base: Toronto | Outline, address: str) -> Extract | str:
    try:
        with step_shown(st.empty(), "Looking for the extract") as progress:
            if address:
                return extract_at(address, progress)
            return extract_for(outline_of(base, progress), download_parts(), progress)
    except SourceError as error:
        return str(error)
