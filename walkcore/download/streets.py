"""Completing a city's own network from OpenStreetMap: street names, and what lies beyond it."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.sources.geometry import Shapes, utm_crs

_NAME_WITHIN_M = 25
_JOIN_WITHIN_M = 60
_PARALLEL = np.cos(np.radians(30))


def named_after(paths: GeoDataFrame, streets: GeoDataFrame) -> GeoDataFrame:
    """Each path takes the name of the nearest street that runs alongside its middle."""
    crs, streets = utm_crs(paths), streets[streets["name"] != ""]
    ours, theirs = (frame.geometry.to_crs(crs).to_numpy() for frame in (paths, streets))
    middles = shapely.line_interpolate_point(ours, 0.5, normalized=True)
    path, street = shapely.STRtree(theirs).query(middles, "dwithin", _NAME_WITHIN_M)
    turn = _heading(ours[path], middles[path]) - _heading(theirs[street], middles[path])
    pairs = pd.DataFrame(
        {
            "path": path,
            "apart_m": shapely.distance(middles[path], theirs[street]),
            "name": streets["name"].to_numpy()[street],
        }
    )[np.abs(np.cos(turn)) >= _PARALLEL]
    names = pairs.sort_values(["apart_m", "name"]).groupby("path")["name"].first()
    return paths.assign(name=names.reindex(range(len(paths)), fill_value="").to_numpy())


def continued_beyond(
    paths: GeoDataFrame, city: shapely.Geometry, streets: GeoDataFrame
) -> GeoDataFrame:
    """The paths, and the streets that leave the city, joined to them where they start."""
    shapely.prepare(city)
    outer = streets[~shapely.contains(city, streets.geometry.to_numpy())]
    starts, corners = _ends(outer), _ends(paths)
    starts = starts[starts.intersects(city)]
    crs = utm_crs(paths)
    start, corner = corners.to_crs(crs).sindex.nearest(
        starts.to_crs(crs).geometry, return_all=False, max_distance=_JOIN_WITHIN_M
    )
    links = shapely.shortest_line(
        starts.geometry.to_numpy()[start], corners.geometry.to_numpy()[corner]
    )
    links = GeoDataFrame(geometry=links[shapely.length(links) > 0], crs=paths.crs).assign(name="")
    return pd.concat([paths, outer, links], ignore_index=True)


def _heading(lines: Shapes, beside: Shapes) -> Shapes:
    along = shapely.line_locate_point(lines, beside)
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(along + step, 0)))
        for step in (-5, 5)
    )
    return np.asarray(np.arctan2(*(after - before).T))


def _ends(lines: GeoDataFrame) -> GeoDataFrame:
    ends = [shapely.get_point(lines.geometry.to_numpy(), end) for end in (0, -1)]
    points = shapely.points(np.unique(shapely.get_coordinates(np.concatenate(ends)), axis=0))
    return GeoDataFrame(geometry=points, crs=lines.crs)
