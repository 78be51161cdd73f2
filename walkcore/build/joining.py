"""Joins places to the nearest street that they can reach, or says why they reach none."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from walkcore.build.barriers import MOTORWAY, NOTHING, RAIL, WALL, WATER, Barriers
from walkcore.build.nearest import Allowed, NearestLines
from walkcore.build.network import Network
from walkcore.build.segments import Spots, lengths
from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.street_lines import BLOCK_CONNECTOR_M
from walkcore.sources.geometry import Shapes

# No map has every fence, so a long way to the nearest street may well cross one.
LONGEST_CONNECTOR_M = 300.0
BLOCK_PEOPLE = 20
# A place this near a scrap of path, and this far from a real network, is on an islet.
ON_SCRAP_M = 50.0
ACROSS_GAP_M = 150.0
# Few garden gates are mapped. A wall with no way round it within this much more walk has one.
ROUND_WALL_M = 100.0
ON_STRUCTURE_M = 15.0  # from the line of a bridge or a passage, for a place that is on it

TOO_FAR = "too far from any street or path"
CUT_OFF = "on a scrap of path that is cut off from the streets"
BEYOND = {
    WATER: "cut off from the streets by water",
    RAIL: "cut off from the streets by a railway",
    MOTORWAY: "cut off from the streets by a motorway",
}
STRANDED = (TOO_FAR, CUT_OFF, *BEYOND.values())

JOIN_COLUMNS = ["edge", "along_m", "connector_m"]
_PASSAGES = ("footway", "corridor", "pedestrian", "steps")


class Joinable:
    """The edges of a network that places may join. Joins number them as the network does."""

    def __init__(self, network: Network, edges: Bools) -> None:
        self._edges, self.network = np.flatnonzero(edges), network.subset(edges)
        self.lines = NearestLines(self.network.segments)

    def joins(self, spots: Spots, origins: Floats) -> pd.DataFrame:
        joins = self.network.joins_at(spots, origins)
        columns = self._edges[joins.edge], joins.along_m, joins.connector_m
        return pd.DataFrame(dict(zip(JOIN_COLUMNS, columns, strict=True)))

    def nearest_allowed(
        self, origins: Floats, allowed: Allowed, within_m: float
    ) -> tuple[Ints, Spots]:
        """The origins that have an allowed spot within the distance, and the nearest one."""
        spots = self.lines.nearest(origins)
        near = np.flatnonzero(lengths(spots.xy - origins) <= within_m)
        direct = allowed(near, spots.xy[near])
        limit = np.full(len(origins), within_m)
        rows, others = self.lines.nearest_allowed(origins, near[~direct], allowed, limit)
        spots.segment[rows], spots.xy[rows] = others
        rows = np.union1d(near[direct], rows)
        return rows, spots.take(rows)


class Joiner:
    def __init__(self, network: Network, scraps: Network, barriers: Barriers) -> None:
        self.network, self.barriers, self._scraps = network, barriers, scraps
        on_ground = network.on_ground if network.on_ground.any() else network.is_mapped
        self.ground = Joinable(network, on_ground)

    def homes(self, rows: GeoDataFrame) -> GeoDataFrame:
        """The rows with their joins, and in `stranded` the reason why one has none, or ""."""
        is_block = ~rows["estimated"] & (rows["people"] >= BLOCK_PEOPLE)
        limit_m = np.where(is_block, BLOCK_CONNECTOR_M, LONGEST_CONNECTOR_M)
        shapes, origins = rows.geometry.to_numpy(), _centres(rows)
        joins, afloat = self.on_ground(shapes, origins, limit_m)
        is_boat = (rows["building"] == "houseboat").to_numpy(bool)
        self._join_structure(joins, origins, afloat & ~is_boat, self.network.bridge)
        return _with_joins(rows, joins)

    def lots(self, rows: GeoDataFrame) -> GeoDataFrame:
        return _with_joins(rows, self.places(rows.geometry.to_numpy(), _centres(rows)))

    def places(self, shapes: Shapes, origins: Floats) -> pd.DataFrame:
        """The joins of shops and the like, which may be on a bridge or under ground."""
        joins, afloat = self.on_ground(shapes, origins)
        network = self.network
        self._join_structure(joins, origins, afloat | (joins["stranded"] != ""), network.bridge)
        if (lost := (joins["stranded"] != "").to_numpy()).any():
            passages = network.tunnel & np.isin(network.kind, _PASSAGES)
            self._join_structure(joins, origins, lost, passages)
        return joins

    def on_ground(
        self, shapes: Shapes, origins: Floats, longest_m: Floats | float = LONGEST_CONNECTOR_M
    ) -> tuple[pd.DataFrame, Bools]:
        """Joins to the streets at ground level, and which places stand in water."""
        spots, limit_m = self.ground.lines.nearest(origins), np.full(len(shapes), longest_m)
        stranded = self._too_far(shapes, lengths(spots.xy - origins), limit_m)
        in_the_way = self.barriers.between(origins, spots.xy, shapes)

        # What is afloat goes ashore at the nearest bank, unless it lies at a pier.
        wet = np.flatnonzero(in_the_way == WATER)
        on_water, banks = self.barriers.banks(origins[wet])
        afloat, starts, own = wet[on_water], origins.copy(), shapes.copy()
        starts[afloat], own[afloat] = banks, shapely.points(banks)

        blocked = np.flatnonzero((in_the_way != NOTHING) & (stranded == ""))
        own[blocked] = self.barriers.premises(own[blocked])
        reach_m = limit_m[blocked] + np.sqrt(shapely.area(shapes[blocked])) / 2
        around, found = self._around_barriers(starts[blocked], own[blocked], reach_m)
        spots.segment[blocked[found]], spots.xy[blocked[found]] = around.take(found)
        # A long way round is no more to be believed, for a place on a scrap, than a long way.
        far = blocked[found & (lengths(around.xy - starts[blocked]) > ACROSS_GAP_M)]
        stranded[far[_gaps(shapes[far], self._scraps) <= ON_SCRAP_M]] = CUT_OFF
        lost = blocked[~found]
        stranded[lost] = [BEYOND.get(barrier, TOO_FAR) for barrier in in_the_way[lost].tolist()]

        joins = self.ground.joins(spots, starts)
        joins["connector_m"] += lengths(starts - origins)
        return joins.assign(stranded=stranded), np.isin(np.arange(len(shapes)), afloat)

    def _around_barriers(self, starts: Floats, own: Shapes, limit_m: Floats) -> tuple[Spots, Bools]:
        """The nearest spot that each place can walk to, and whether it has one."""
        barriers, lines = self.barriers, self.ground.lines

        def is_open(rows: Ints, ends: Floats) -> Bools:
            clear = barriers.between(starts[rows], ends, own[rows]) == NOTHING
            rows, ends = rows[clear], ends[clear]
            clear[clear] = ~barriers.through_buildings(starts[rows], ends, own[rows])
            return np.asarray(clear)

        def is_open_by_gate(rows: Ints, ends: Floats) -> Bools:
            return barriers.between(starts[rows], ends, own[rows]) <= WALL

        spots = lines.nearest(starts)
        in_the_way = barriers.between(starts, spots.xy, own)
        found = in_the_way == NOTHING

        def search(among: Bools, allowed: Allowed, within_m: Floats) -> None:
            rows, better = lines.nearest_allowed(starts, np.flatnonzero(among), allowed, within_m)
            spots.segment[rows], spots.xy[rows] = better
            found[rows] = True

        search(in_the_way > WALL, is_open_by_gate, limit_m)
        found |= in_the_way == WALL
        walled = found & (barriers.between(starts, spots.xy, own) == WALL)
        search(walled, is_open, np.minimum(lengths(spots.xy - starts) + ROUND_WALL_M, limit_m))
        return spots, found

    def _too_far(self, shapes: Shapes, connector_m: Floats, limit_m: Floats) -> Shapes:
        far = np.flatnonzero(connector_m > ACROSS_GAP_M)
        # From the outline: the middle of a large lot is far from the street that runs along it.
        to_street, to_scrap = (_gaps(shapes[far], n) for n in (self.ground.network, self._scraps))
        stranded = np.full(len(shapes), "", dtype=object)
        stranded[far[to_street > limit_m[far]]] = TOO_FAR
        stranded[far[(to_street > ACROSS_GAP_M) & (to_scrap <= ON_SCRAP_M)]] = CUT_OFF
        return stranded

    def _join_structure(
        self, joins: pd.DataFrame, origins: Floats, among: Bools, edges: Bools
    ) -> None:
        """Change the joins of those places that stand on one of these bridges or passages."""
        rows = np.flatnonzero(among)
        if len(rows) and edges.any():
            structures = Joinable(self.network, edges)
            found = structures.joins(structures.lines.nearest(origins[rows]), origins[rows])
            found = found.set_index(rows)[found["connector_m"].to_numpy() <= ON_STRUCTURE_M]
            joins.loc[found.index] = found.assign(stranded="")


def with_centres_on_parts(rows: GeoDataFrame) -> GeoDataFrame:
    """A place in several parts stands at its largest, and not somewhere between them."""
    shapes, centres = rows.geometry.to_numpy(), rows["centre"].to_numpy().copy()
    for row in np.flatnonzero(shapely.get_num_geometries(shapes) > 1).tolist():
        centres[row] = max(shapes[row].geoms, key=lambda part: part.area).centroid
    return rows.assign(centre=GeoSeries(centres, index=rows.index, crs=rows.crs))


def _centres(rows: GeoDataFrame) -> Floats:
    return np.asarray(shapely.get_coordinates(rows["centre"].to_numpy()))


def _with_joins(rows: GeoDataFrame, joins: pd.DataFrame) -> GeoDataFrame:
    return rows.assign(**{name: column.to_numpy() for name, column in joins.items()})


def _gaps(shapes: Shapes, network: Network) -> Floats:
    gaps = np.full(len(shapes), np.inf)
    if len(network) and len(shapes):
        (shape, _), metres = network.tree.query_nearest(shapes, return_distance=True)
        gaps[shape] = metres
    return gaps
