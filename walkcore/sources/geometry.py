"""Makes a table's geometry valid, flat and in longitude and latitude, or says why it cannot."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from numpy.typing import NDArray
from pyproj.exceptions import ProjError
from shapely import GeometryType

from walkcore.errors import SourceError
from walkcore.sources.table import Table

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
