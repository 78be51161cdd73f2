"""Joins the user's own paths to streets that are themselves never mended."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.sources.geometry import Shapes

_JOIN_WITHIN_M = 2


def joined_at_ends(streets: GeoDataFrame, paths: GeoDataFrame) -> tuple[GeoDataFrame, GeoDataFrame]:
    """Each path's end moves onto a street that it nearly meets, which gains a vertex there."""
    streets, crs = streets.reset_index(drop=True), paths.estimate_utm_crs()
    lines, own = streets.geometry.to_numpy().copy(), paths.geometry.to_numpy().copy()
    at_street_level = np.flatnonzero(~(streets["tunnel"] | streets["bridge"]))
    tree = shapely.STRtree(streets.geometry.to_crs(crs).to_numpy()[at_street_level])
    for end in (0, -1):
        tips = shapely.get_point(paths.geometry.to_crs(crs).to_numpy(), end)
        pairs = tree.query_nearest(tips, max_distance=_JOIN_WITHIN_M, all_matches=False)
        for path, street in zip(pairs[0], at_street_level[pairs[1]], strict=True):
            points = shapely.get_coordinates(own[path])
            lines[street], points[end] = _with_vertex(lines[street], shapely.Point(points[end]))
            own[path] = shapely.LineString(points)
    return streets.set_geometry(lines, crs=streets.crs), paths.set_geometry(own, crs=paths.crs)


def _with_vertex(
    line: shapely.LineString, near: shapely.Point
) -> tuple[shapely.LineString, Shapes]:
    points, along = shapely.get_coordinates(line), line.project(near)
    reached = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    if (same := np.isclose(reached, along, rtol=0, atol=1e-7)).any():
        return line, points[same.argmax()]
    vertex = shapely.get_coordinates(line.interpolate(along))[0]
    after = np.searchsorted(reached, along)
    return shapely.LineString(np.insert(points, after, vertex, axis=0)), vertex
