"""Locked and private gates, and walls across a way, as gaps in the network.

Nobody walks through them on the way to somewhere else. Those who live behind one still walk out:
each part of their streets keeps its nearest gate, and is parted from the rest.
"""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.sources.geometry import Shapes
from walkcore.sources.osm.network import CLOSED, FOOT_ALLOWED, PRIVATE, is_walkable, straight_lines
from walkcore.sources.osm.spots import to_lon_lat, to_spots

TAGS = ("barrier", "locked", "foot", "access", "entrance")
WALLS = ("wall", "fence", "hedge", "city_wall", "retaining_wall")
GATES = (
    "gate", "wicket_gate", "sliding_gate", "kissing_gate", "hampshire_gate", "door", "turnstile",
    "full-height_turnstile",
)  # fmt: skip
_MINOR_WAYS = ("service", "track", "footway", "path", "steps", "cycleway", "bridleway", "corridor")
_GAP_DEGREES = 1e-5  # about a metre
_FARTHEST_HOME_DEGREES = 2e-3
_THROUGH_A_GATE = 10.0  # in degrees, so more than any walk


def stops_a_walk(nodes: pd.DataFrame) -> pd.Series:
    """Bollards and lift gates stop cars, whoever they are closed to, unless they name walkers."""
    barrier, shut = nodes["barrier"], CLOSED + PRIVATE
    is_wall = barrier.isin(WALLS) & ~nodes["access"].isin(FOOT_ALLOWED) & (nodes["entrance"] == "")
    is_shut = barrier.isin(GATES) & ((nodes["locked"] == "yes") | nodes["access"].isin(shut))
    to_walkers = ~barrier.isin(("", "no")) & nodes["foot"].isin(shut)
    return (is_wall | is_shut | to_walkers) & ~nodes["foot"].isin(FOOT_ALLOWED)


def with_gates_shut(
    edges: pd.DataFrame, all_edges: GeoDataFrame, objects: GeoDataFrame, homes: Shapes
) -> tuple[pd.DataFrame, list[str]]:
    """The walkable `edges`, stopping just short of each gate, and a note."""
    nodes = objects[(objects["osm_type"] == "node") & (objects["barrier"] != "")]
    gates = to_spots(*shapely.get_coordinates(nodes.geometry[stops_a_walk(nodes)]).T)
    ends = np.r_[edges["u"], edges["v"]]  # all tails, then all heads
    closed_ways = all_edges.loc[~is_walkable(all_edges), ["u", "v"]].to_numpy()
    shut = _ends_at_gates(edges, ends, gates, np.intersect1d(gates, closed_ways))
    if not len(shut):
        return edges, []
    ways_out, partings = _for_residents(ends, shut, homes)
    note = f"Locked or private gates and walls that stop a walk: {len(np.unique(ends[shut])):,}."
    if ways_out.any():
        note += " Those who live behind them walk out by the nearest one."
    u, v = _drawn_back(ends, np.r_[shut[~ways_out], partings]).reshape(2, -1)
    return edges.assign(u=u, v=v), [note]


def _ends_at_gates(edges: pd.DataFrame, ends: Ints, gates: Ints, on_closed_ways: Ints) -> Ints:
    """A gate that is drawn on a junction shuts the side way, and not the street that goes by."""
    at = np.flatnonzero(np.isin(ends, gates))
    met = edges.iloc[at % len(edges)] if len(at) else edges.iloc[:0]
    gate = pd.Series(ends[at], index=at)
    is_public = met["is_area"] | ~(met["highway"].isin(_MINOR_WAYS) | met["access"].isin(PRIVATE))
    has_closed_way = gate.isin(on_closed_ways)
    is_main = pd.Series(is_public.to_numpy(), index=at) | has_closed_way
    count, mains = gate.groupby(gate).transform("size"), is_main.groupby(gate).transform("sum")
    goes_by = is_main & (mains >= 2) & ((count > 2) | has_closed_way)
    return np.asarray(at[((count > 1) & ~goes_by).to_numpy()])


def _for_residents(ends: Ints, shut: Ints, homes: Shapes) -> tuple[Bools, Ints]:
    """Which of the `shut` ends are somebody's way out, and the ends that keep those apart."""
    spots, joined = np.unique(ends, return_inverse=True)
    size = len(spots) + len(shut)
    node = joined.copy()
    node[shut] = np.arange(len(spots), size)  # each shut end is a node of its own
    (tail, head), (u, v) = node.reshape(2, -1), ends.reshape(2, -1)
    length = np.hypot(*(to_lon_lat(u) - to_lon_lat(v)).T)
    streets = _graph(tail, head, length, size)
    with_gates = streets + _graph(joined[shut], node[shut], _THROUGH_A_GATE, size)

    part, whole = (
        connected_components(graph, directed=False)[1] for graph in (streets, with_gates)
    )
    extent = pd.Series(np.bincount(part[tail], length, part.max() + 1)[part])
    is_public = np.isin(part, part[extent.groupby(whole).idxmax().to_numpy()])
    if is_public[tail].all():
        return np.zeros(len(shut), dtype=bool), shut[:0]
    steps, before, _ = dijkstra(
        with_gates, False, np.flatnonzero(is_public), return_predecessors=True, min_only=True
    )

    entry = np.arange(size)  # the node at which the walk from outside came through its last gate
    behind = np.flatnonzero(~is_public)
    for each in behind[np.argsort(steps[behind], kind="stable")]:
        if part[before[each]] == part[each]:
            entry[each] = entry[before[each]]
    lived_in = part[tail[_streets_of(homes, straight_lines(u, v), ~is_public[tail])]]
    used = np.zeros(size, dtype=bool)
    for gate in np.unique(entry[np.isin(part, lived_in)]):
        while not is_public[gate] and not used[gate]:
            used[gate], gate = True, entry[before[gate]]

    inner, outer = node[shut], joined[shut]
    ways_out = (used[inner] & (before[inner] == outer)) | (used[outer] & (before[outer] == inner))
    between = np.flatnonzero(used[entry[tail]] & used[entry[head]] & (entry[tail] != entry[head]))
    return ways_out, between + len(tail) * (steps[head[between]] > steps[tail[between]])


def _graph(tail: Ints, head: Ints, weight: Floats | float, size: int) -> coo_array:
    return coo_array((np.broadcast_to(weight, len(tail)), (tail, head)), (size, size)).tocsr()


def _streets_of(homes: Shapes, lines: Shapes, is_behind: Bools) -> Ints:
    """The lines behind gates that are the nearest to some home."""
    points = shapely.centroid(homes)
    near = shapely.STRtree(points).query(lines[is_behind], "dwithin", _FARTHEST_HOME_DEGREES)[1]
    nearest = shapely.STRtree(lines).nearest(points[np.unique(near)])
    return np.asarray(nearest[is_behind[nearest]])


def _drawn_back(ends: Ints, chosen: Ints) -> Ints:
    here, there = to_lon_lat(ends[chosen]), to_lon_lat(np.roll(ends, len(ends) // 2)[chosen])
    share = np.minimum(_GAP_DEGREES / np.hypot(*(there - here).T), 0.4)
    moved = ends.copy()
    moved[chosen] = to_spots(*(here + (there - here) * share[:, None]).T)
    return moved
