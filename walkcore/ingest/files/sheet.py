"""Rows of cells, from CSV or a workbook: finding their header, and placing them on the map."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from pyproj import CRS

from walkcore.arrays import Floats
from walkcore.errors import SourceError
from walkcore.ingest.tables.geometry import Shapes
from walkcore.ingest.tables.numerals import NumeralError, degree_pairs, parse_degrees, parse_numbers
from walkcore.ingest.tables.table import Table, column_key, column_words

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

MOST_TITLE_ROWS = 50
_TOTAL = r"(?i)((grand|sub)[ -]?)?(totals?|totaal|totale|sum|summe|somme|gesamt|insgesamt)\b.*"
_LABEL_COLUMNS = 3  # a totals row says so in one of its first cells

_PAIRS = (
    (("lon", "longitude", "long", "lng", "x"), ("lat", "latitude", "y")),
    (("easting", "point_x", "xcoord", "x_coord"), ("northing", "point_y", "ycoord", "y_coord")),
)
# Two names that differ only by these are a pair too, as INTPTLON20 and INTPTLAT20 are.
_DEGREE_TWINS = (
    ("(?:long?(?:itud(?:e|ine)?)?|lng)", "lat(?:itud(?:e|ine)?)?"),
    ("(?:längen|laengen)(?=grad)", "breiten"),
)
_GRID_TWINS = ((r"\bx\b", "y"),)
_WKT = ("wkt", "geometry", "geom", "the_geom")
_SHAPE = r'(?is)(srid=[0-9]+;)?(multi)?(point|linestring|polygon)[ zm]*\(|\{.*"coordinates"'
_LIKELY_POINT = re.compile("coord|geo|loca|lat|posi|gps|point")
_LONGITUDE_FIRST = re.compile(r"(lon|lng).*lat|\bx ?y\b")
_SAMPLED_CELLS = 100


@dataclass(frozen=True)
class Sheet:
    """A table whose geometry is still in its cells."""

    cells: Table
    usual_mark: str | None  # the decimal mark, unless the coordinates show another

    def coordinate_columns(self) -> dict[str, str]:
        return coordinate_columns(self.cells)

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
            x, y = (axis_values(table, axis, crs, self.usual_mark) for axis in written)
            shapes = _points(x, y)
        elif "point" in columns:
            table = _without_totals(table, [columns["point"]])
            shapes = _points(*point_values(table, table.values[columns["point"]]))
        elif "wkt" in columns:
            table = _without_totals(table, [columns["wkt"]])
            shapes = written_shapes(table, table.values[columns["wkt"]])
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


def names_coordinates(cells: Sequence[str]) -> bool:
    keys = set(map(column_key, cells))
    return bool(keys & set(_WKT)) or any(keys & set(xs) and keys & set(ys) for xs, ys in _PAIRS)


def coordinate_columns(table: Table) -> dict[str, str]:
    """The columns that seem to place the rows: `wkt`, or `lon` and `lat`, or `point`."""
    wkt = table.find(*_WKT)
    if wkt and table.values[wkt].str.match(r"(?i)[a-z ]+\(").any():
        return {"wkt": wkt}
    pairs = [(table.find(*xs), table.find(*ys)) for xs, ys in _PAIRS]
    named = [{"lon": x, "lat": y} for x, y in pairs if x and y]
    if filled := [pair for pair in named if (table.text(column_key(pair["lon"])) != "").any()]:
        return filled[0]
    return _by_content(table) or next(iter(named), {"wkt": wkt} if wkt else {})


def axis_values(table: Table, cells: pd.Series, crs: CRS | None, mark: str | None) -> Floats:
    try:
        in_degrees = crs is None or crs.is_geographic
        return np.asarray(parse_degrees(cells) if in_degrees else parse_numbers(cells, mark))
    except NumeralError as error:
        table.refuse(error.rows, f"{cells.name} {error}")


def point_values(table: Table, cells: pd.Series) -> tuple[Floats, Floats]:
    """Longitudes and latitudes, from cells that hold both. An address alone gives NaN."""
    try:
        longitude_first = bool(_LONGITUDE_FIRST.search(column_words(cells.name)))
        return degree_pairs(cells, longitude_first=longitude_first)
    except NumeralError as error:
        table.refuse(error.rows, f"{cells.name} {error}")


def written_shapes(table: Table, written: pd.Series) -> Shapes:
    """From WKT, or from GeoJSON as some portals put it in a cell."""
    if (curved := written.str.contains("(?i)curve|circular|surface")).any():
        table.refuse(curved, "the geometry has arcs. Save it with straight segments.")
    texts = written.str.replace("(?i)^srid=[0-9]+;", "", regex=True).to_numpy(dtype=object)
    is_json = written.str.startswith("{").to_numpy(bool)
    with np.errstate(all="ignore"):  # a number too large is named later, as out of range
        shapes = shapely.from_wkt(texts, on_invalid="ignore")
        shapes[is_json] = shapely.from_geojson(texts[is_json], on_invalid="ignore")
    if (broken := shapely.is_missing(shapes) & (written != "")).any():
        table.refuse(broken, "the geometry is not valid WKT, such as POINT (-79.38 43.65).")
    return np.asarray(shapes)


def _by_content(table: Table) -> dict[str, str]:
    values = table.values.loc[:, ~table.values.columns.duplicated(keep=False)]
    samples = {str(name): cells[cells != ""][:_SAMPLED_CELLS] for name, cells in values.items()}
    filled = {name: cells for name, cells in samples.items() if len(cells)}
    for name, cells in filled.items():
        if cells.str.match(_SHAPE).all():
            return {"wkt": name}
    numeric = [name for name, cells in filled.items() if cells.str.contains("[0-9]").any()]
    if twins := _twins(numeric, _DEGREE_TWINS):
        return twins
    for name in sorted(numeric, key=lambda name: not _LIKELY_POINT.search(name.lower())):
        if _holds_points(filled[name]):
            return {"point": name}
    return _twins(numeric, _GRID_TWINS)


def _twins(names: list[str], patterns: Sequence[tuple[str, str]]) -> dict[str, str]:
    words = {name: column_words(name) for name in names}
    for x, y in patterns:
        for lon, written in words.items():
            for found in re.finditer(x, written):
                twin = re.escape(written[: found.start()]) + y + re.escape(written[found.end() :])
                if lats := [name for name in names if re.fullmatch(twin, words[name])]:
                    return {"lon": lon, "lat": lats[0]}
    return {}


def _holds_points(cells: pd.Series) -> bool:
    """Two angles, and finely enough given that they are no list of other numbers."""
    fine = cells[cells.str.count(r"[0-9][.,][0-9]{2}|[0-9] ?[°º]") >= 2]
    try:
        return bool(np.isfinite(degree_pairs(fine, longitude_first=False)[0]).sum() > len(fine) / 2)
    except NumeralError:
        return True  # reading it will name the row
