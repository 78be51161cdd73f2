"""Opening a place file from another computer, and saving one for it."""

from functools import partial
from pathlib import Path

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.progress import Progress
from walkcore.render.words import listed
from walkcore.service.cache.place_file import MOST_FILE_MB, PlaceLabel, read_label
from walkcore.service.jobs.kinds import find_build, latest_build, submit_build
from walkcore.service.jobs.queue import Job
from walkcore.service.regions.finding import is_built, region_title
from walkcore.service.regions.names import SAMPLES, name_for
from walkcore.service.regions.place_files import SUFFIX, Unpacked, packed, unpack
from walkcore.ui.state.downloads import download_button
from walkcore.ui.widgets.areas import built_areas, open_region
from walkcore.ui.widgets.page import as_literal, lead, small_print
from walkcore.ui.widgets.places import uploads
from walkcore.ui.widgets.places.building import build_progress, undo_offer

_SLOT = "place-file"
_MOST_NAMED = 4
_BOTH, _REPLACE = "Keep both", "Replace it"


def open_place_file() -> None:
    lead("A place that was prepared on another computer opens here at once, with no internet.")
    file = st.file_uploader("Place file", [SUFFIX], key="place_file", max_upload_size=MOST_FILE_MB)
    if file is None:
        return
    path, slot = uploads.saved(file), f"{_SLOT}:{file.file_id}"
    job: Job[Unpacked] | None = find_build(st.session_state.get(slot))
    if job is not None and not job.is_over:
        build_progress(job, _SLOT)
    elif job is not None and (opened := job.result) is not None:
        if job is latest_build(opened.region):
            _show_ready(opened)
        undo_offer(opened.region, _SLOT)
    else:
        try:
            _offer(path, read_label(path), slot)
        except WalkcoreError as error:
            st.warning(as_literal(str(error)))
        if job is not None and job.error:
            st.warning(as_literal(f"Nothing was changed. {job.error}"))


def save_place_file() -> None:
    lead(
        "One file takes a place and its saved scenarios to the hall’s laptop or to a colleague. "
        "There it gives the same figures, and your links open."
    )
    areas = built_areas()
    titles = areas.titles([region for region in areas.regions if region != SAMPLES])
    if not titles:
        small_print("Add a place first. The samples need no file, as every copy has them.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        region = st.selectbox(
            "Place to save", list(titles), format_func=titles.__getitem__, key="packed", width=320
        )
        download_button("Save the file", partial(packed, region), region + SUFFIX, type="primary")
    small_print("It holds all the place’s data, including what came from files of your own.")


def _offer(path: Path, label: PlaceLabel, slot: str) -> None:
    names = list(label.area_names[:_MOST_NAMED])
    if more := len(label.area_names) - len(names):
        names.append(f"{more:,} more")
    lead(f"It holds “{label.title or label.region}”, with {listed(names)}.")
    region, overwrite = label.region, False
    if is_built(region):
        choice = st.radio(
            as_literal(f"There is a place called {region} here already."),
            [_BOTH, _REPLACE],
            index=None,
            captions=[
                "The file’s place takes a new name. Links will still open the one that is here.",
                "Links will open the file’s place. Saved scenarios are kept, and Undo goes back.",
            ],
            key=f"{slot}:clash",
        )
        overwrite = choice == _REPLACE
        if choice == _BOTH:
            region = _new_name(region, slot)
        elif choice is None:
            region = ""
    elif alike := [name for name in built_areas().regions if name.casefold() == region.casefold()]:
        small_print(f"There is a place called {alike[0]} here already, so it needs another name.")
        region = _new_name(region, slot)
    start = partial(_start, path, region, overwrite, slot)
    st.button("Add this place", "unpack", type="primary", on_click=start, disabled=not region)


def _new_name(region: str, slot: str) -> str:
    return name_for(st.text_input("New name", f"{region}-2", key=f"{slot}:as", width=320))


def _start(path: Path, region: str, overwrite: bool, slot: str) -> None:
    held = uploads.visitor_folder()  # it is deleted once nobody holds it

    def add(progress: Progress, _held: object = held) -> Unpacked:
        return unpack(path, progress, name=region, overwrite=overwrite)

    st.session_state[slot] = submit_build(region, add).id


def _show_ready(opened: Unpacked) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        title = as_literal(region_title(opened.region))
        if st.button(f"Open {title}", type="primary", key=f"open:{_SLOT}"):
            open_region(opened.region)
        if opened.new_scenarios:
            small_print("It is ready. Its scenarios are on the Saved page.")
        else:
            small_print("It is ready.")
