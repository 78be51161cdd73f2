"""CSV as spreadsheets save it: any common separator and decimal mark, title rows, empty rows."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries

from walkcore.errors import SourceError
from walkcore.sources.formats.text import read_text
from walkcore.sources.numerals import NumeralError, parse_degrees
from walkcore.sources.table import Table, column_key, numbered_table

_SEPARATORS = ",;\t|"
_LONGITUDE = ("lon", "longitude", "long", "lng", "x")
_LATITUDE = ("lat", "latitude", "y")
_WKT = ("wkt", "geometry", "geom", "the_geom")
_MOST_TITLE_ROWS = 50
_END_OF_FILE = "\x00"  # a last row of our own, which a quote left open swallows

# An outline as WKT can be longer than the csv module's limit for a cell.
csv.field_size_limit(2**31 - 1)


def read_csv(path: Path) -> Table:
    text, notes = read_text(path)
    if not text.strip():
        nothing = numbered_table(path.name, pd.DataFrame(), [], None)
        return replace(nothing, notes=[f"{path.name} is empty."])
    separator, header_row, header = _find_header(path.name, text)
    values = _read_cells(path.name, text, separator, header_row, header)
    table = Table(path.name, values, GeoSeries(index=values.index), notes=notes)
    lon, lat, wkt = table.find(*_LONGITUDE), table.find(*_LATITUDE), table.find(*_WKT)
    has_wkt = wkt and values[wkt].str.match(r"(?i)[a-z ]+\(").any()
    if lon and lat and not has_wkt:
        shapes = _points(table, lon, lat)
        mark = _decimal_mark(pd.concat([values[lon], values[lat]]), separator)
    else:
        shapes = _shapes_from_wkt(table, table.text(*_WKT))
        mark = "." if separator == "," else None
    return replace(table, geometry=GeoSeries(shapes, index=values.index), decimal_mark=mark)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, numbered as a spreadsheet shows it."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    for number, cells in enumerate(reader, start=1):
        yield number, [cell.strip() for cell in cells]


def _find_header(file: str, text: str) -> tuple[str, int, list[str]]:
    """The separator, and the number and cells of the first row that names coordinates."""
    found = []
    for separator in _SEPARATORS:
        for number, cells in islice(_rows(text, separator), _MOST_TITLE_ROWS):
            keys = set(map(column_key, cells))
            if keys.intersection(_WKT) or (keys & set(_LONGITUDE) and keys & set(_LATITUDE)):
                found.append((separator, number, cells))
                break
    if not found:
        raise SourceError(
            f"{file} has no header row that names its coordinates. Call the columns lon and lat "
            f"(or give a wkt column). Its first row is: {text.strip().splitlines()[0][:120]}"
        )
    return min(found, key=lambda header: (header[1], -len(header[2])))


def _read_cells(
    file: str, text: str, separator: str, header_row: int, header: list[str]
) -> pd.DataFrame:
    named = [position for position, name in enumerate(header) if name]
    width = named[-1] + 1
    written = {
        number: cells
        for number, cells in islice(_rows(f"{text}\n{_END_OF_FILE}", separator), header_row, None)
        # Files joined end to end repeat the header.
        if any(cells) and cells not in (header, [_END_OF_FILE])
    }
    # Some programs end every row with a separator. In one row only, it means that cells shifted.
    all_run_over = all(len(cells) > len(header) for cells in written.values())
    rows = {}
    for number, cells in written.items():
        extra = cells[len(header) :]
        if any(extra) or (extra and cells[len(header) - 1] and not all_run_over):
            raise SourceError(
                f"{file}, row {number}: there are {len(cells)} cells but {len(header)} columns. "
                f"Put quotes round any value that holds a {separator!r}."
            )
        if any(_swallows_rows(cell, separator, width) for cell in cells if "\n" in cell):
            raise SourceError(f'{file}, row {number}: a quote (") is opened and not closed.')
        rows[number] = cells[:width] + [""] * (width - len(cells))
    cells_by_row = pd.DataFrame(list(rows.values()), list(rows), range(width), dtype="str")
    return cells_by_row[named].set_axis([header[position] for position in named], axis="columns")


def _swallows_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like further rows of the table."""
    return cell.endswith(_END_OF_FILE) or any(
        line.count(separator) >= width - 1 and re.search(r"[0-9][.,][0-9]", line)
        for line in cell.splitlines()
    )


def _points(table: Table, lon: str, lat: str) -> np.ndarray:
    x, y = _degrees(table, lon), _degrees(table, lat)
    points: np.ndarray = shapely.points(x, y)
    points[np.isnan(x) | np.isnan(y)] = None
    return points


def _degrees(table: Table, column: str) -> np.ndarray:
    try:
        return np.asarray(parse_degrees(table.values[column]))
    except NumeralError as error:
        table.refuse(error.rows, f"{column} {error}")


def _shapes_from_wkt(table: Table, written: pd.Series) -> np.ndarray:
    shapes = shapely.from_wkt(written.to_numpy(dtype=object), on_invalid="ignore")
    broken = shapely.is_missing(shapes) & (written != "")
    if broken.any():
        table.refuse(broken, "the geometry is not valid WKT, such as POINT (-79.38 43.65).")
    return np.asarray(shapes)


def _decimal_mark(coordinates: pd.Series, separator: str) -> str | None:
    if coordinates.str.contains(",").any():
        return ","
    # Where semicolons part the cells, coordinates often keep their points while numbers do not.
    return None if separator == ";" else "."
