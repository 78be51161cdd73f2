"""Straight walks across squares, platforms and piers, between the paths that meet them."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.model.arrays import Ints
from walkcore.sources.osm.network import SEGMENT_COLUMNS, is_walkable
from walkcore.sources.osm.spots import to_lon_lat, to_spots

_SLACK_DEGREES = 1e-6  # about 10 cm, for coordinates that were rounded
_WORTH_CROSSING_DEGREES = 3e-5  # a line that stays within 3 m of the outline saves nothing


def with_crossings(edges: pd.DataFrame, ways: GeoDataFrame) -> pd.DataFrame:
    """The walkable `edges`, and one more for each crossing."""
    is_polygon = shapely.get_dimensions(ways.geometry.to_numpy()) == 2
    squares = ways[ways["is_area"] & ways["is_whole"] & is_polygon & is_walkable(ways)]
    paths = edges[~edges["is_area"]]
    if squares.empty or paths.empty:
        return edges
    spots, first, count = np.unique(
        np.r_[paths["u"], paths["v"]], return_index=True, return_counts=True
    )
    path, points = paths.iloc[first % len(paths)], shapely.points(to_lon_lat(spots))
    shapes = squares.geometry.to_numpy()
    square, point = shapely.STRtree(points).query(shapes, "dwithin", _SLACK_DEGREES)
    on_its_level = (
        path[["bridge", "tunnel"]].to_numpy()[point]
        == squares[["bridge", "tunnel"]].to_numpy()[square]
    ).all(axis=1)
    ends_on_it = on_its_level & (count[point] == 1)

    found = []
    for row, met in pd.Series(square).groupby(square).indices.items():
        corners = _spots(shapes[row])
        shared = np.isin(spots[point[met]], corners)
        loose = spots[point[met]][ends_on_it[met] & ~shared]
        found += [(row, *pair) for pair in _across(shapes[row], spots[point[met]][shared], loose)]
    if not found:
        return edges
    rows, u, v = np.array(found).T
    way = -1 - np.arange(len(u))
    crossings = squares.iloc[rows][[*SEGMENT_COLUMNS, "access", "is_area"]].assign(
        way=way, u=u, v=v
    )
    return pd.concat([edges, crossings], ignore_index=True)


def _across(square: shapely.Geometry, shared: Ints, loose: Ints) -> list[tuple[int, int]]:
    """`shared` spots are on the outline, and `loose` ones are where paths end inside it."""
    corners = _spots(square)
    apart = np.linalg.norm(to_lon_lat(loose)[:, None] - to_lon_lat(corners), axis=2)
    pairs = set(zip(loose.tolist(), corners[apart.argmin(axis=1)].tolist(), strict=True))
    entries = shapely.multipoints(to_lon_lat(np.r_[shared, loose]))
    lines = shapely.get_parts(shapely.delaunay_triangles(entries, only_edges=True))
    if len(lines):
        ends = _spots(lines).reshape(-1, 2)
        saves = ~shapely.dwithin(shapely.centroid(lines), square.boundary, _WORTH_CROSSING_DEGREES)
        is_clear = shapely.covers(square.buffer(2 * _SLACK_DEGREES), lines)
        kept = ends[is_clear & (saves | np.isin(ends, loose).any(axis=1))]
        pairs |= {(u, v) for u, v in kept.tolist()}
    return sorted(pairs)


def _spots(shapes: object) -> Ints:
    return to_spots(*shapely.get_coordinates(shapes).T)
