"""Mends a layer's coordinates where only one reading of them agrees with the other layers."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from geopandas import GeoSeries
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from walkcore.errors import SourceError
from walkcore.model.arrays import Bools, Floats
from walkcore.sources.geometry import LON_LAT, LONGEST_DEGREES, Shapes
from walkcore.sources.table import Table

_NEAR_DEGREES = 0.5  # a row this near the others is taken as it is
_FITS_DEGREES = 0.05  # and another reading of it must come this near to be believed
_SAME_DEGREES = 0.0001  # two readings this close, as of two datums, are one
_WEB_MERCATOR = "EPSG:3857"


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
