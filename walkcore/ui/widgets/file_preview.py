"""A file's rows on the map, with what will be used and what it replaces."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import shapely
import streamlit as st

from walkcore.download.outlines import Outline
from walkcore.errors import SourceError
from walkcore.regions import previews
from walkcore.regions.own_rows import PlaceShapes, require_usable
from walkcore.regions.previews import Preview
from walkcore.sources import Layers
from walkcore.sources.own import OwnFile, open_own
from walkcore.sources.own.summary import summary
from walkcore.sources.study_area import WHOLE_FILE, StudyArea
from walkcore.sources.table import Table
from walkcore.text.words import capitalised
from walkcore.ui.widgets.adding import step_shown
from walkcore.ui.widgets.file_controls import remembered
from walkcore.ui.widgets.page import lead, small_print
from walkcore.viz.maps import file_rows
from walkcore.viz.maps.file_rows import RowSet

_UNCHECKED = "Its rows cannot be checked until the place is known."

Own = tuple[OwnFile, Table]


@dataclass(frozen=True)
class Where:
    """What a place starts from. With no base, it is made of the user's files alone."""

    base: Outline | Path | None
    title: str = ""
    boundary: OwnFile | None = None
    study_area: StudyArea = WHOLE_FILE


def show_preview(own: Own, others: list[Own], where: Where | None, key: str) -> None:
    """Raises a SourceError, after the map, if no row can be used."""
    file, written = own
    base = where and where.base
    stamp = previews.source_stamp(base) if isinstance(base, Path) else ()
    layers = _base_layers(where, [own, *others], stamp) if where else None
    inputs = (file, [each for each, _ in others], where, stamp)
    with st.spinner("Putting it on the map…"):
        drawn = remembered(f"{key}:preview", inputs, partial(_drawn, own, others, where, layers))
    if drawn is None:
        lead(summary(written, file.layer))
        small_print(_UNCHECKED)
        return
    found, markup, used, place = drawn
    left, right = st.columns([5, 4], gap="medium")
    left.html(markup)
    with right:
        if place is None:
            lead(used)
            small_print(_UNCHECKED)
        elif used and place.streets is None:
            lead(f"Within the place: {used}")
            small_print("They are checked against its streets once those are downloaded.")
        elif used:
            lead(f"Will be used: {used}")
        if used and file.layer == "census":
            small_print("A zone that reaches beyond the place will count only in part.")
        if len(written) and (found.reasons != "").any():
            small_print(f"Here and elsewhere: {summary(written, file.layer)}.")
        for note in found.table.notes:
            small_print(capitalised(re.sub(f"^{re.escape(found.table.file)}[,:.] ", "", note)))
    require_usable(found.table, found.reasons)


def _base_layers(where: Where, files: list[Own], stamp: object) -> Layers | None:
    """Read once for all the files. A fault is kept too, as a large file is slow to read again."""
    if not isinstance(source := where.base, Path):
        return None
    areas = (file for file, _ in files if file.layer == "areas" and not file.adds)
    boundary = where.boundary or next(areas, None)

    def read() -> Layers | str:
        try:
            with step_shown(st.empty(), f"Reading {source.name}") as progress:
                table = None
                if boundary is not None:
                    table = open_own(boundary.path, boundary.layer, boundary.table).read(boundary)
                return previews.base_layers(source, where.study_area, table, progress)
        except SourceError as error:
            return str(error)

    if isinstance(layers := remembered("base", (where, boundary, stamp), read), str):
        raise SourceError(layers)
    return layers


def _drawn(
    own: Own, others: list[Own], where: Where | None, layers: Layers | None
) -> tuple[Preview, str, str, PlaceShapes | None] | None:
    """The preview, its map, a line on the rows that pass, and what they were checked against."""
    file, written = own
    place = PlaceShapes.of(layers) if layers else None
    if where and isinstance(where.base, Outline):
        place = PlaceShapes(where.base.areas)
    place = previews.place_with(place, others)
    if where and where.base is None:
        place = previews.own_place([own, *others])
    if place is None and not previews.stands_alone(written):
        return None
    found = previews.preview(place, None if file.layer == "areas" else layers, file, written)
    passed = "to be used" if place and place.streets is not None else "to be checked"
    sets, is_used = _row_sets(found, passed), (found.reasons == "").to_numpy()
    nothing = np.array([], dtype=object)
    areas = nothing if place is None else place.areas.geometry.to_numpy()
    streets = nothing if place is None or place.streets is None else place.streets.to_numpy()
    # With nothing usable, the view widens to show where the rows are instead.
    shapes = found.table.geometry.to_numpy()
    view = shapely.total_bounds(np.r_[areas, shapes[is_used] if is_used.any() else shapes])
    markup = file_rows.rows_html(file_rows.rows_picture(sets, areas, streets, view), sets)
    used = found.table.keep(is_used)
    return found, markup, summary(used, file.layer) if len(used) else "", place


def _row_sets(found: Preview, passed: str) -> list[RowSet]:
    shapes, reasons = found.table.geometry.to_numpy(), found.reasons.to_numpy()
    used = shapes[reasons == ""]
    sets = [RowSet(f"{len(used):,} {passed}", file_rows.USED, used)]
    if len(unused := shapes[reasons != ""]):
        counts = found.reasons[reasons != ""].value_counts()
        caption = ", ".join(f"{count:,} {reason}" for reason, count in counts.items())
        sets.append(RowSet(caption, file_rows.UNUSED, unused))
    if found.replaced is not None and len(gone := found.replaced.to_numpy()):
        sets.append(RowSet(f"{len(gone):,} on the map, to be replaced", file_rows.REPLACED, gone))
    return sets
