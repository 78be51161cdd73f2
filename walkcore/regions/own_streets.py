"""Joins the ends of the user's own paths to the streets, whose lines stay where they are."""

from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import Transformer
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from walkcore.model.arrays import Bools, Floats
from walkcore.network.barriers import Barriers
from walkcore.network.topology import SAME_POINT_M
from walkcore.sources.geometry import Shapes, utm_crs

JOIN_WITHIN_M = 15.0  # from the kerb to the middle of a wide road
_TOUCHING_M = 2.0  # an end this near another added line leads on to it


@dataclass(frozen=True, eq=False)
class JoinedPaths:
    streets: GeoDataFrame
    paths: GeoDataFrame
    notes: list[str]


def joined_at_ends(
    streets: GeoDataFrame, paths: GeoDataFrame, context: GeoDataFrame, *, exact: bool
) -> JoinedPaths:
    """Each path's end moves onto the nearest street that it can reach, or another path.

    `exact` streets gain a vertex there. In others the build makes the junction, as it tells from
    the junctions that a file has whether its crossings are bridges.
    """
    lines = _Lines(streets, paths, exact=exact)
    barriers = Barriers(context[context["barrier"]].to_crs(utm_crs(paths)), lines.metres[:0])
    own = np.arange(len(streets), len(streets) + len(paths))
    ground = np.flatnonzero(
        ~(streets["tunnel"] | streets["bridge"] | (streets["rules"] == "paper"))
    )
    ground_tree, own_tree = (shapely.STRtree(lines.metres[rows]) for rows in (ground, own))
    vertices = shapely.STRtree(shapely.points(shapely.get_coordinates(lines.metres[: own[0]])))
    meetings: list[tuple[int, int]] = []  # of two paths; the streets count as one more
    is_loose = np.zeros(len(own), dtype=bool)
    for path, row in enumerate(own.tolist()):
        for end in (0, -1):
            tip = shapely.get_point(lines.metres[row], end)
            others = [n for n in own_tree.query(tip, "dwithin", _TOUCHING_M).tolist() if n != path]
            within_m = _TOUCHING_M if others else JOIN_WITHIN_M
            near = ground[np.sort(ground_tree.query(tip, "dwithin", within_m))]
            near = near[barriers.reachable(tip, lines.metres[near])]
            meetings += [(path, other) for other in others]
            if len(vertices.query(tip, "dwithin", SAME_POINT_M)) or (
                len(near) and lines.move_end(row, end, onto=near[0])
            ):
                meetings.append((path, len(own)))
            elif others:
                lines.move_end(row, end, onto=own[others[0]])
            else:
                is_loose[path] = True
    points, path = shapely.get_coordinates(lines.metres[own], return_index=True)
    shared = vertices.query(shapely.points(points), "dwithin", SAME_POINT_M)[0]
    is_joined = _reach_last(len(own), [*meetings, *((n, len(own)) for n in path[shared].tolist())])
    return JoinedPaths(
        streets.set_geometry(lines.degrees[: own[0]], crs=streets.crs),
        paths.set_geometry(lines.degrees[own], crs=paths.crs),
        _notes(int((~is_joined).sum()), int((is_joined & is_loose).sum())),
    )


class _Lines:
    """The streets and then the paths, in degrees and in metres. No other vertex is reprojected."""

    def __init__(self, streets: GeoDataFrame, paths: GeoDataFrame, *, exact: bool) -> None:
        crs, layers = utm_crs(paths), (streets.geometry, paths.geometry)
        self.degrees: Shapes = np.concatenate([layer.to_numpy() for layer in layers])
        self.metres: Shapes = np.concatenate([layer.to_crs(crs).to_numpy() for layer in layers])
        self._to_degrees = Transformer.from_crs(crs, streets.crs, always_xy=True)
        self._exact = exact

    def move_end(self, row: int, end: int, onto: int) -> bool:
        """False for a stub, which would fold back onto the line that it leaves."""
        target, moved = self.metres[onto], shapely.get_coordinates(self.metres[row])
        along = target.project(shapely.Point(moved[end]))
        moved[end] = shapely.get_coordinates(target.interpolate(along))[0]
        if shapely.LineString(moved).length < self.metres[row].length / 4:
            return False
        spot = self._spot(onto, along, moved[end])
        for lines, point in zip((self.metres, self.degrees), spot, strict=True):
            points = shapely.get_coordinates(lines[row])
            points[end] = point
            lines[row] = shapely.LineString(points)
        return True

    def _spot(self, row: int, along: float, xy: Floats) -> tuple[Floats, Floats]:
        """The point so far along a line, in metres and in degrees."""
        both = [shapely.get_coordinates(lines[row]) for lines in (self.metres, self.degrees)]
        reached = np.r_[0, np.cumsum(np.hypot(*np.diff(both[0], axis=0).T))]
        if (same := np.abs(reached - along) <= 2 * SAME_POINT_M).any():
            return both[0][same.argmax()], both[1][same.argmax()]
        spot = xy, np.array(self._to_degrees.transform(*xy.tolist()))
        if self._exact:
            after = np.searchsorted(reached, along)
            for lines, points, point in zip((self.metres, self.degrees), both, spot, strict=True):
                lines[row] = shapely.LineString(np.insert(points, after, point, axis=0))
        return spot


def _reach_last(count: int, meetings: list[tuple[int, int]]) -> Bools:
    """Which of so many things lead to one more, by these meetings."""
    one, other = np.array(meetings, dtype=int).reshape(-1, 2).T
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(count + 1, count + 1))
    piece = connected_components(graph, directed=False)[1]
    return np.asarray(piece[:-1] == piece[-1])


def _notes(apart: int, dead_ends: int) -> list[str]:
    reach, notes = f"within {JOIN_WITHIN_M:.0f} m of a street", []
    if apart == 1:
        notes.append(f"1 line joins nothing: neither end is {reach}.")
    elif apart:
        notes.append(f"{apart:,} lines join nothing: no end of theirs is {reach}.")
    if dead_ends == 1:
        notes.append("1 line joins the streets, but has a dead end.")
    elif dead_ends:
        notes.append(f"{dead_ends:,} lines join the streets, but have a dead end.")
    return notes
