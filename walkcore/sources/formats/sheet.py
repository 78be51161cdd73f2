"""Rows of cells, from CSV or a workbook: finding their header, and placing them on the map."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from pyproj import CRS

from walkcore.errors import SourceError
from walkcore.model.arrays import Floats
from walkcore.sources.formats import coordinates
from walkcore.sources.geometry import Shapes
from walkcore.sources.table import Table

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

MOST_TITLE_ROWS = 50
_TOTAL = r"(?i)((grand|sub)[ -]?)?(totals?|totaal|totale|sum|summe|somme|gesamt|insgesamt)\b.*"
_LABEL_COLUMNS = 3  # a totals row says so in one of its first cells


@dataclass(frozen=True)
class Sheet:
    """A table whose geometry is still in its cells."""

    cells: Table
    usual_mark: str | None  # the decimal mark, unless the coordinates show another

    def coordinate_columns(self) -> dict[str, str]:
        return coordinates.coordinate_columns(self.cells)

    def placed(self, columns: Mapping[str, str], crs: CRS | None = None) -> Table:
        table, mark = replace(self.cells, notes=list(self.cells.notes)), self.usual_mark
        if "lon" in columns and "lat" in columns:
            axes = [columns["lon"], columns["lat"]]
            table = _without_totals(table, axes)
            written = [table.values[axis] for axis in axes]
            # In metres, a comma may part the thousands.
            in_degrees = crs is None or crs.is_geographic
            if in_degrees and pd.concat(written).str.contains(r",[0-9]*$").any():
                mark = ","
            x, y = (coordinates.axis_values(table, axis, crs, self.usual_mark) for axis in written)
            shapes = _points(x, y)
        elif "point" in columns:
            table = _without_totals(table, [columns["point"]])
            shapes = _points(*coordinates.point_values(table, table.values[columns["point"]]))
        elif "wkt" in columns:
            table = _without_totals(table, [columns["wkt"]])
            shapes = coordinates.written_shapes(table, table.values[columns["wkt"]])
        else:
            raise SourceError(
                f"{table.file} has no header row that names its coordinates. Call the columns lon "
                f"and lat (or give a wkt column). Its columns are: {table.column_list()}."
            )
        geometry = GeoSeries(shapes, index=table.values.index, crs=crs)
        return replace(table, geometry=geometry, decimal_mark=mark)


def find_header(first_rows: Sequence[Row]) -> Row:
    """The first row that names coordinates, or else the first of the fullest without numbers."""
    for row in first_rows:
        if coordinates.names_coordinates(row[1]):
            return row
    return max(
        first_rows,
        key=lambda row: (
            sum(bool(re.search(r"[^\W\d_]", cell)) for cell in row[1]) + 0.5 * any(row[1])
        ),
    )


def sheet_of(file: str, header: list[str], rows: Iterable[Row], mark: str | None) -> Sheet:
    """Columns without a name are dropped, and so are empty rows and repeats of the header."""
    named = [position for position, name in enumerate(header) if name]
    width = len(header)
    kept = {
        number: cells[:width] + [""] * (width - len(cells))
        for number, cells in rows
        if any(cells) and cells != header
    }
    values = pd.DataFrame(list(kept.values()), list(kept), range(width), dtype="str")
    values = values[named].set_axis([header[position] for position in named], axis="columns")
    return Sheet(Table(file, values, GeoSeries(index=values.index), mark), mark)


def _points(x: Floats, y: Floats) -> Shapes:
    shapes: Shapes = shapely.points(x, y)
    shapes[np.isnan(x) | np.isnan(y)] = None
    return shapes


def _without_totals(table: Table, placing: list[str]) -> Table:
    """A shop may be called Total, so its coordinates must also be missing or be sums."""
    first_cells = table.values.iloc[:, :_LABEL_COLUMNS]
    labelled = np.zeros(len(table), dtype=bool)
    for _, cells in first_cells.items():
        labelled |= cells.str.fullmatch(_TOTAL).to_numpy(bool)
    written = [table.values[name] for name in placing]
    unplaced = np.any([~cells.str.contains("[0-9]") for cells in written], axis=0)
    is_total = labelled & unplaced
    if len(written) == 2 and len(table) > 1:
        plain = [cells.str.replace(",", ".") for cells in written]
        xy = np.column_stack([pd.to_numeric(cells, errors="coerce") for cells in plain])
        sizes = np.abs(np.nan_to_num(xy.astype(float)))
        if sizes[~labelled].any():
            is_total |= labelled & (sizes > 1.5 * sizes[~labelled].max(axis=0)).any(axis=1)
        if labelled[-1] or np.count_nonzero(sizes[:-1, 0]) > 1:
            is_total[-1] |= np.allclose(xy[-1], np.nansum(xy[:-1], axis=0), rtol=1e-4)
    table.note(is_total, "left out, as this is a row of totals")
    return table.keep(~is_total)
