"""Which columns of a sheet place its rows, and the shapes that their cells give."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from walkcore.model.arrays import Floats
from walkcore.sources.angles import degree_pairs, parse_degrees
from walkcore.sources.geometry import Shapes
from walkcore.sources.numerals import NumeralError, parse_numbers
from walkcore.sources.table import Table, column_key, column_words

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
