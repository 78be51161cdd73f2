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
from walkcore.sources.numerals import NumeralError, parse_degrees, parse_numbers
from walkcore.sources.table import Table, column_key

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

MOST_TITLE_ROWS = 50
_PAIRS = (
    (("lon", "longitude", "long", "lng", "x"), ("lat", "latitude", "y")),
    (("easting", "point_x", "xcoord", "x_coord"), ("northing", "point_y", "ycoord", "y_coord")),
)
_WKT = ("wkt", "geometry", "geom", "the_geom")


@dataclass(frozen=True)
class Sheet:
    """A table whose geometry is still in its cells."""

    cells: Table
    usual_mark: str | None  # the decimal mark, unless the coordinates show another

    def coordinate_columns(self) -> dict[str, str]:
        """The columns that seem to place the rows, as `wkt`, or as `lon` and `lat`."""
        table = self.cells
        wkt = table.find(*_WKT)
        if wkt and table.values[wkt].str.match(r"(?i)[a-z ]+\(").any():
            return {"wkt": wkt}
        pairs = [(table.find(*xs), table.find(*ys)) for xs, ys in _PAIRS]
        named = [{"lon": x, "lat": y} for x, y in pairs if x and y]
        filled = [pair for pair in named if (table.values[pair["lon"]] != "").any()]
        return next(iter(filled or named), {"wkt": wkt} if wkt else {})

    def placed(self, columns: Mapping[str, str], crs: CRS | None = None) -> Table:
        table, mark = self.cells, self.usual_mark
        if "lon" in columns and "lat" in columns:
            written = [table.values[columns[axis]] for axis in ("lon", "lat")]
            mark = "," if pd.concat(written).str.contains(r",[0-9]*$").any() else mark
            x, y = (_axis(table, cells, crs, self.usual_mark) for cells in written)
            shapes = shapely.points(x, y)
            shapes[np.isnan(x) | np.isnan(y)] = None
            if crs is not None and not crs.is_geographic:
                mark = self.usual_mark  # in metres, a comma may part the thousands
        elif "wkt" in columns:
            shapes = _shapes_from_wkt(table, table.values[columns["wkt"]])
        else:
            raise SourceError(
                f"{table.file} has no header row that names its coordinates. Call the columns lon "
                f"and lat (or give a wkt column). Its columns are: {table.column_list()}."
            )
        geometry = GeoSeries(shapes, index=table.values.index, crs=crs)
        return replace(table, geometry=geometry, decimal_mark=mark)


def names_coordinates(cells: Sequence[str]) -> bool:
    keys = set(map(column_key, cells))
    return bool(keys & set(_WKT)) or any(keys & set(xs) and keys & set(ys) for xs, ys in _PAIRS)


def find_header(first_rows: Sequence[Row]) -> Row:
    """The first row that names coordinates, or else the first of the fullest without numbers."""
    for row in first_rows:
        if names_coordinates(row[1]):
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


def _axis(table: Table, cells: pd.Series, crs: CRS | None, mark: str | None) -> np.ndarray:
    try:
        in_degrees = crs is None or crs.is_geographic
        return np.asarray(parse_degrees(cells) if in_degrees else parse_numbers(cells, mark))
    except NumeralError as error:
        table.refuse(error.rows, f"{cells.name} {error}")


def _shapes_from_wkt(table: Table, written: pd.Series) -> np.ndarray:
    unreadable = "the geometry is not valid WKT, such as POINT (-79.38 43.65)."
    if (curved := written.str.contains("(?i)curve|circular|surface")).any():
        table.refuse(curved, "the geometry has arcs. Save it with straight segments.")
    with np.errstate(all="ignore"):  # a number too large is named later, as out of range
        shapes = shapely.from_wkt(written.to_numpy(dtype=object), on_invalid="ignore")
    if (broken := shapely.is_missing(shapes) & (written != "")).any():
        table.refuse(broken, unreadable)
    return np.asarray(shapes)
