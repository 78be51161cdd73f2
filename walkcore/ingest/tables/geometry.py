"""Makes a table's geometry valid and in longitude and latitude, or says why it cannot."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely import GeometryType

from walkcore.arrays import Bools, Floats
from walkcore.errors import SourceError
from walkcore.ingest.tables.table import Table

LON_LAT = "EPSG:4326"

Shapes = NDArray[Any]
Kind = Literal["lines", "points or polygons", "polygons", "points, lines or polygons"]

LONGEST_DEGREES = 0.5  # a local grid in metres can pass for degrees by its range alone
_POLYGONS = (GeometryType.POLYGON, GeometryType.MULTIPOLYGON)
_POINTS = (GeometryType.POINT, GeometryType.MULTIPOINT)
_LINES = (GeometryType.LINESTRING, GeometryType.MULTILINESTRING)
_TYPES = {
    "lines": _LINES,
    "points or polygons": (*_POINTS, *_POLYGONS),
    "points, lines or polygons": (*_POINTS, *_LINES, *_POLYGONS),
    "polygons": _POLYGONS,
}

_NEAR_DEGREES = 0.5  # a row this near the others is taken as it is
_FITS_DEGREES = 0.05  # and another reading of it must come this near to be believed
_SAME_DEGREES = 0.0001  # two readings this close, as of two datums, are one
_WEB_MERCATOR = "EPSG:3857"


def clean_geometry(table: Table, kind: Kind) -> Table:
    """The rows that have a place. Geometry that needs nothing keeps its exact coordinates."""
    table = located(table)
    shapes = _unwrapped(table.geometry.to_numpy())
    wrong = ~np.isin(shapely.get_type_id(shapes), _TYPES[kind])
    if wrong.any():
        table.refuse(wrong, f"this is a {shapes[wrong][0].geom_type}, but the layer takes {kind}.")
    shapes = _in_lon_lat(table, shapes)
    if kind == "lines":
        lengths = shapely.length(shapes)
        if table.geometry.crs is None and len(table) and np.median(lengths) > LONGEST_DEGREES:
            raise SourceError(
                f"{table.file} declares no coordinate system (CRS), and its lines are too long "
                "to be streets in degrees. Save it with its coordinate system."
            )
        usable = lengths > 0
        table.note(~usable, "left out, as the line has no length")
    else:
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = mended(shapes[invalid])
        usable = np.isin(shapely.get_type_id(shapes), _TYPES[kind])
        table.note(invalid & usable, "the outline was not a valid polygon and is mended")
        table.note(~usable, "left out, as the polygon has no area")
    geometry = GeoSeries(shapes, index=table.geometry.index, crs=LON_LAT)
    return replace(table, geometry=geometry).keep(usable)


def utm_crs(layer: GeoDataFrame | GeoSeries) -> str:
    """The zone of the layer's middle. `estimate_utm_crs` takes 0.1 s to look the same up."""
    lon, lat = layer.total_bounds.reshape(2, 2).mean(axis=0)
    return f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60}"


def mended(polygons: Shapes) -> Shapes:
    """Valid polygons, or a point for one that encloses nothing."""
    valid: Shapes = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    flat = shapely.is_empty(valid)
    valid[flat] = shapely.centroid(shapely.extract_unique_points(polygons[flat]))
    return valid


def located(table: Table) -> Table:
    """The rows that have coordinates."""
    shapes = table.geometry.to_numpy()
    bounds = shapely.bounds(shapes)
    missing = np.isnan(bounds).any(axis=1)
    # Geocoders write 0,0 for an address that they did not find.
    at_zero = (bounds == 0).all(axis=1)
    if len(table) and (missing | at_zero).all():
        raise SourceError(f"{table.file} has no row with coordinates other than 0,0.")
    table.note(missing, "left out, as there are no coordinates")
    table.note(at_zero, "left out, as the coordinates are 0,0")
    return table.keep(~missing & ~at_zero)


def _unwrapped(shapes: Shapes) -> Shapes:
    """Flat copies, without the wrapper that some portals put round every point."""
    shapes = shapes.copy()
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    wrappers = (GeometryType.MULTIPOINT, GeometryType.GEOMETRYCOLLECTION)
    single = np.isin(shapely.get_type_id(shapes), wrappers)
    single &= shapely.get_num_geometries(shapes) == 1
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    return shapes


def _in_lon_lat(table: Table, shapes: Shapes) -> Shapes:
    crs = table.geometry.crs
    if crs is not None and not crs.equals(LON_LAT, ignore_axis_order=True):
        try:
            shapes = GeoSeries(shapes, crs=crs).to_crs(LON_LAT).to_numpy().copy()
        except ProjError as error:
            raise SourceError(
                f"{table.file} has a coordinate system ({crs.name}) that cannot be turned into "
                "longitude and latitude. Save it in WGS 84 (EPSG:4326)."
            ) from error
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    outside = ~(np.abs(coordinates) <= (180, 90)).all(axis=1)
    if outside.any():
        x, y = coordinates[outside][0]
        rows = np.isin(np.arange(len(shapes)), owners[outside])
        if rows.mean() <= 0.5:
            advice = "The other rows are in range, so correct or remove this one."
        elif crs is None:
            advice = (
                "The file declares no coordinate system (CRS): give degrees, longitude first, or "
                "say which system it is in."
            )
        else:
            advice = f"Check the coordinates and the file's coordinate system ({crs.name})."
        table.refuse(rows, f"longitude {x:.10g}, latitude {y:.10g} is out of range. {advice}")
    return shapes


def put_in_place(tables: Mapping[str, Table]) -> dict[str, Table]:
    """The tables, with a note for each mend. What cannot be settled is left for their checks."""
    for anchor in sorted(tables, key=lambda name: name != "network"):
        if (extent := _extent(tables[anchor])) is not None:
            break
    else:
        return dict(tables)
    others = {name: table for name, table in tables.items() if name != anchor and len(table)}
    swapped = {name: _swapped_rows(table, extent) for name, table in others.items()}
    if len(others) > 1 and all(
        rows.any() and not _inside(_centres(others[name]), extent, _NEAR_DEGREES).any()
        for name, rows in swapped.items()
    ):
        raise SourceError(
            f"Longitude and latitude are swapped, either in {tables[anchor].file} or in "
            f"{' and '.join(dict.fromkeys(table.file for table in others.values()))}. "
            "Put the longitude first, as x."
        )
    declared = [table.geometry.crs for table in tables.values() if _is_projected(table)]
    mended = dict(tables)
    for name, table in others.items():
        if swapped[name].any():
            mended[name] = _unswapped(table, swapped[name])
        elif not _inside(_centres(table), extent, _NEAR_DEGREES).any():
            mended[name] = _with_fitting_crs(table, extent, declared)
    return mended


def _is_projected(table: Table) -> bool:
    return table.geometry.crs is not None and bool(table.geometry.crs.is_projected)


def _centres(table: Table, crs: object = None) -> Floats:
    """Each row's place in degrees, read in `crs` or as declared; NaN where it has none."""
    bounds = shapely.bounds(table.geometry.to_numpy())
    xy = (bounds[:, :2] + bounds[:, 2:]) / 2
    xy[(bounds == 0).all(axis=1)] = np.nan
    crs = crs or table.geometry.crs
    if crs is None or CRS.from_user_input(crs).equals(LON_LAT, ignore_axis_order=True):
        return np.asarray(xy)
    with suppress(ProjError):
        return np.asarray(np.column_stack(_to_degrees(crs).transform(*xy.T)))
    return np.full(xy.shape, np.inf)


@lru_cache(maxsize=8)
def _to_degrees(crs: object) -> Transformer:
    """Making one takes longer than reading a small layer."""
    return Transformer.from_crs(crs, LON_LAT, always_xy=True)


def _extent(table: Table) -> Floats | None:
    """West, south, east and north, if the table can be taken at its word."""
    xy = _centres(table)
    xy = xy[~np.isnan(xy).any(axis=1)]
    if not len(xy) or not (np.abs(xy) <= (180, 90)).all():
        return None
    raw = table.geometry.to_numpy()
    if _is_projected(table):
        if np.nanmax(np.abs(shapely.bounds(raw))) <= 180:  # degrees under a label of metres
            return None
    elif np.nanmedian(shapely.length(raw)) > LONGEST_DEGREES:
        return None
    return np.concatenate([xy.min(axis=0), xy.max(axis=0)])


def _inside(xy: Floats, extent: Floats, margin: float) -> Bools:
    return np.asarray(((xy >= extent[:2] - margin) & (xy <= extent[2:] + margin)).all(axis=1))


def _swapped_rows(table: Table, extent: Floats) -> Bools:
    if _is_projected(table):
        return np.zeros(len(table), dtype=bool)
    xy = _centres(table, LON_LAT)
    rows = ~_inside(xy, extent, _NEAR_DEGREES) & _inside(xy[:, ::-1], extent, _NEAR_DEGREES)
    return rows & _inside(xy[rows, ::-1], extent, _FITS_DEGREES).any()


def _unswapped(table: Table, rows: Bools) -> Table:
    shapes: Shapes = table.geometry.to_numpy().copy()
    shapes[rows] = shapely.transform(shapes[rows], lambda xy: xy[:, ::-1])
    table.note(rows, "longitude and latitude were swapped, and are put right")
    return _with_geometry(table, shapes, table.geometry.crs)


def _with_fitting_crs(table: Table, extent: Floats, declared: list[CRS]) -> Table:
    fitting = []
    for crs in _readings(extent, declared):
        xy = _centres(table, crs)
        if _inside(xy, extent, _FITS_DEGREES).sum() > (~np.isnan(xy[:, 0])).sum() / 2:
            fitting.append((crs, xy))
    if not fitting or any(
        np.nanmax(np.abs(xy - fitting[0][1])) > _SAME_DEGREES for _, xy in fitting
    ):
        return table
    crs, said = fitting[0][0], table.geometry.crs
    claim = "declares no coordinate system" if said is None else f"is not in {said.name}"
    table.notes.append(
        f"{table.file} {claim}. It is read as {crs.name}, which puts it among the other layers; "
        "check it on the map."
    )
    return _with_geometry(table, table.geometry.to_numpy(), crs)


def _readings(extent: Floats, declared: list[CRS]) -> Iterator[CRS]:
    yield from declared
    yield GeoSeries([shapely.box(*extent)], crs=LON_LAT).estimate_utm_crs()
    yield from (CRS(_WEB_MERCATOR), CRS(LON_LAT))


def _with_geometry(table: Table, shapes: Shapes, crs: object) -> Table:
    return replace(table, geometry=GeoSeries(shapes, index=table.geometry.index, crs=crs))
