"""Uploaded files: kept on disk for the readers, with their columns shown for correction."""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from walkcore.download.outlines import Outline
from walkcore.errors import SourceError
from walkcore.model.categories import CATALOGUE
from walkcore.sources.fields import FIELDS
from walkcore.sources.formats import SUFFIXES
from walkcore.sources.formats.guards import MOST_FILE_MB
from walkcore.sources.own import Opened, OwnFile, open_own
from walkcore.text.words import capitalised
from walkcore.ui.widgets.page import as_literal, small_print
from walkcore.viz.html.markup import chart_title_html, table_html

LAYER_NAMES = {
    "sites": "Lots to build on",
    "amenities": "Amenities",
    "census": "Census counts",
    "homes": "Homes",
    "network": "Streets and paths",
    "areas": "Area boundaries",
    "context": "Water, rail and land",
}
_TYPES = sorted(SUFFIXES - {".shp"})  # a shapefile is several files, so it comes zipped
_SHOWN_ROWS = 3
_FIELD_PX = 188


def upload(label: str, key: str, *, many: bool = False) -> Any:
    return st.file_uploader(
        label,
        _TYPES,
        accept_multiple_files=many,
        key=key,
        max_upload_size=MOST_FILE_MB,
    )


def visitor_folder() -> TemporaryDirectory[str]:
    """It is deleted once neither the visit nor a running build needs it."""
    if "uploads" not in st.session_state:
        st.session_state["uploads"] = TemporaryDirectory(prefix="walkcore-uploads-")
    folder: TemporaryDirectory[str] = st.session_state["uploads"]
    return folder


def saved(file: UploadedFile) -> Path:
    """Alone in a folder, under a name that cannot lead out of it."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", file.name)[-60:].strip(". ") or "upload"
    path = Path(visitor_folder().name, re.sub(r"\W", "", file.file_id), name)
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(file.getbuffer())
    return path


def own_files(base: Outline | Path | None) -> list[OwnFile | None]:
    """A card for each file. None stands for one that cannot be used as it is set."""
    files: list[OwnFile | None] = []
    for file in upload("Files (zip a shapefile first)", "own", many=True):
        with st.container(border=True):
            st.html(chart_title_html(file.name))
            try:
                files.append(_card(saved(file), file.file_id))
            except SourceError as error:
                st.warning(as_literal(str(error)))
                files.append(None)
    return files


def corrected(own: OwnFile, key: str) -> OwnFile:
    """Boxes for the file's columns, starting on the guesses, and its first rows."""
    opened, key = _opened(own.path, own.layer), f"{key}:{own.layer}"
    guess, names = opened.settled(own), list(opened.table.values.columns)
    columns: dict[str, str] = {}
    kind = ""
    with st.container(horizontal=True):
        for field, column in guess.columns.items():
            if field == "wkt" and columns["lon"] and columns["lat"]:
                continue
            columns[field] = st.selectbox(
                FIELDS[field].label,
                ["", *names],
                index=names.index(column) + 1 if column else 0,
                format_func=lambda name: name or "No column",
                key=f"{key}:{field}",
                width=_FIELD_PX,
            )
            if field == "category" and not columns[field]:
                kind = st.selectbox(
                    "Every row is a",
                    ["", *CATALOGUE],
                    index=["", *CATALOGUE].index(guess.kind),
                    format_func=lambda name: (
                        capitalised(CATALOGUE[name].singular) if name else "Choose"
                    ),
                    key=f"{key}:kind",
                    width=_FIELD_PX,
                )
        declared = opened.table.geometry.crs
        crs = st.text_input(
            "Coordinate system",
            placeholder=declared.name if declared else "Longitude and latitude",
            help="If this is wrong, give the file’s EPSG code, such as EPSG:26917.",
            key=f"{key}:crs",
            width=_FIELD_PX,
        )
    own = replace(own, columns=columns, kind=kind, crs=crs)
    _first_rows(opened, own)
    return own


def _card(path: Path, key: str) -> OwnFile:
    top = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    layer = top.selectbox(
        "This file holds",
        list(LAYER_NAMES),
        index=list(LAYER_NAMES).index(_likely_layer(path)),
        format_func=LAYER_NAMES.__getitem__,
        key=f"{key}:layer",
        width=_FIELD_PX,
    )
    adds = False
    if layer == "census":
        with top:
            small_print("Its people are spread over the buildings, by type, size and floors.")
    else:
        by_kind = layer in ("amenities", "context")
        on_map = "Those on the map, of the same kinds" if by_kind else "Those on the map"
        adds = top.radio(
            on_map,
            [False, True],
            format_func=lambda adds: "Add to them" if adds else "Replace them",
            horizontal=True,
            key=f"{key}:adds",
        )
    return corrected(OwnFile(layer, path, adds), key)


def _likely_layer(path: Path) -> str:
    try:
        return _opened(path, "sites").likely_layer()
    except SourceError:  # a file of several tables may open once its layer is chosen
        return "sites"


def _opened(path: Path, layer: str) -> Opened:
    known: dict[tuple[Path, str], Opened] = st.session_state.setdefault("opened_files", {})
    if (path, layer) not in known:
        with st.spinner("Reading the file…"):
            known[path, layer] = open_own(path, layer)
    return known[path, layer]


def _first_rows(opened: Opened, own: OwnFile) -> None:
    used = {field: column for field, column in own.columns.items() if column}
    first = opened.table.values.head(_SHOWN_ROWS)[list(used.values())]
    if used:
        rows = [[cell[:40] for cell in row] for row in first.astype("str").fillna("").to_numpy()]
        shown = table_html([FIELDS[field].label for field in used], rows, set())
        st.html(shown)
    checked: dict[str, str] = st.session_state.setdefault("checked_files", {})
    if repr(own) not in checked:
        checked[repr(own)] = opened.summary(own)
    small_print(checked[repr(own)])
