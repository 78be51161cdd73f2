"""A file's rows on the map, with what will be used and what it replaces."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import shapely
import streamlit as st

from walkcore.download.outlines import Outline
from walkcore.regions import previews
from walkcore.regions.own_rows import PlaceShapes, require_usable
from walkcore.regions.previews import Preview
from walkcore.sources.own import OwnFile
from walkcore.sources.own.summary import summary
from walkcore.sources.study_area import StudyArea
from walkcore.sources.table import Table
from walkcore.text.words import capitalised
from walkcore.ui.widgets.file_controls import remembered
from walkcore.ui.widgets.page import lead, small_print
from walkcore.viz.maps import file_rows
from walkcore.viz.maps.file_rows import RowSet

Base = Outline | Path | None


def show_preview(
    own: tuple[OwnFile, Table],
    others: list[tuple[OwnFile, Table]],
    base: Base,
    study_area: StudyArea,
    key: str,
) -> None:
    """Raises a SourceError, after the map, if no row can be used."""
    file, written = own
    stamp = previews.source_stamp(base) if isinstance(base, Path) else ()
    inputs = (file, [each for each, _ in others], base, study_area, stamp)
    with st.spinner("Putting it on the map…"):
        work = partial(_drawn, own, others, base, study_area)
        drawn = remembered(f"{key}:preview", inputs, work)
    if drawn is None:
        lead(summary(written, file.layer))
        small_print("Its rows are checked against the place when that is added.")
        return
    found, markup, used = drawn
    left, right = st.columns([5, 4], gap="medium")
    left.html(markup)
    with right:
        if used:
            lead(f"Will be used: {used}")
        if used and file.layer == "census":
            small_print("A zone that reaches beyond the place will count only in part.")
        if len(written) and (found.reasons != "").any():
            small_print(f"Here and elsewhere: {summary(written, file.layer)}.")
        for note in found.table.notes:
            small_print(capitalised(re.sub(f"^{re.escape(found.table.file)}[,:.] ", "", note)))
    require_usable(found.table, found.reasons)


def _drawn(
    own: tuple[OwnFile, Table], others: list[tuple[OwnFile, Table]], base: Base, area: StudyArea
) -> tuple[Preview, str, str] | None:
    """The preview, its map, and a line on the rows that are used. None if nothing can be drawn."""
    file, written = own
    layers = previews.known_layers(base, area) if isinstance(base, Path) else None
    place = PlaceShapes.of(layers) if layers else None
    if isinstance(base, Outline):
        place = PlaceShapes(base.areas)
    place = previews.place_with(place, others)
    if place is None and not previews.stands_alone(written):
        return None
    found = previews.preview(place, layers, file, written)
    sets, is_used = _row_sets(found), (found.reasons == "").to_numpy()
    nothing = np.array([], dtype=object)
    areas = nothing if place is None else place.areas.geometry.to_numpy()
    streets = nothing if place is None or place.streets is None else place.streets.to_numpy()
    # With nothing usable, the view widens to show where the rows are instead.
    shapes = found.table.geometry.to_numpy()
    view = shapely.total_bounds(np.r_[areas, shapes[is_used] if is_used.any() else shapes])
    markup = file_rows.rows_html(file_rows.rows_picture(sets, areas, streets, view), sets)
    used = found.table.keep(is_used)
    return found, markup, summary(used, file.layer) if len(used) else ""


def _row_sets(found: Preview) -> list[RowSet]:
    shapes, reasons = found.table.geometry.to_numpy(), found.reasons.to_numpy()
    used = shapes[reasons == ""]
    sets = [RowSet(f"{len(used):,} to be used", file_rows.USED, used)]
    if len(unused := shapes[reasons != ""]):
        counts = found.reasons[reasons != ""].value_counts()
        caption = ", ".join(f"{count:,} {reason}" for reason, count in counts.items())
        sets.append(RowSet(caption, file_rows.UNUSED, unused))
    if found.replaced is not None and len(gone := found.replaced.to_numpy()):
        sets.append(RowSet(f"{len(gone):,} on the map, to be replaced", file_rows.REPLACED, gone))
    return sets
