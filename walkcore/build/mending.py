"""Joins lines that nearly meet, as those of a hand-drawn or converted file do.

Only dead ends move. A bridge has none above the road beneath it, so the two stay apart.
"""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from walkcore.build.network import Network, Shapes, make_network
from walkcore.model.arrays import Bools, Ints

END_TO_END_M = 2.0
END_TO_SIDE_M = 1.0


def with_gaps_closed(network: Network) -> tuple[Network, int]:
    """The mended network, and how many dead ends were joined."""
    degree = np.bincount(np.r_[network.tail, network.head], minlength=len(network.node_xy))
    meets, crowded = _meeting_points(network, degree)
    shapes = _with_ends_at(network, meets)
    side_joins = _join_sides(network, shapes, np.flatnonzero((degree == 1) & ~crowded))
    joined = side_joins + int((meets != np.arange(len(meets))).sum())
    if not joined:
        return network, 0
    lines = GeoDataFrame({"name": network.name, "length_m": network.length_m}, geometry=shapes)
    return make_network(lines, split=True), joined


def _meeting_points(network: Network, degree: Ints) -> tuple[Ints, Bools]:
    """The node that each node moves to, and whether it has another close by."""
    size, nodes = len(degree), network.nodes
    close = KDTree(network.node_xy[nodes]).query_pairs(END_TO_END_M, output_type="ndarray")
    one, other = nodes[close].T
    crowded = np.zeros(size, dtype=bool)
    crowded[np.r_[one, other]] = True
    edges = np.minimum(network.tail, network.head) * size + np.maximum(network.tail, network.head)
    gap = ((degree[one] == 1) | (degree[other] == 1)) & ~np.isin(one * size + other, edges)
    links = coo_array((np.ones(gap.sum()), (one[gap], other[gap])), shape=(size, size))
    cluster = connected_components(links, directed=False)[1]
    busiest_first = np.lexsort((-degree, cluster))
    leader = busiest_first[np.unique(cluster[busiest_first], return_index=True)[1]]
    return leader[cluster], crowded


def _with_ends_at(network: Network, meets: Ints) -> Shapes:
    xy = shapely.get_coordinates(network.shape)
    ends = np.cumsum(shapely.get_num_coordinates(network.shape))
    xy[np.r_[0, ends[:-1]]] = network.node_xy[meets[network.tail]]
    xy[ends - 1] = network.node_xy[meets[network.head]]
    return np.asarray(shapely.set_coordinates(network.shape.copy(), xy))


def _join_sides(network: Network, shapes: Shapes, dead_ends: Ints) -> int:
    """Give each line in `shapes` a vertex at the dead ends that touch its side."""
    points = shapely.points(network.node_xy[dead_ends])
    end, edge = network.tree.query(points, predicate="dwithin", distance=END_TO_SIDE_M)
    foreign = (network.tail[edge] != dead_ends[end]) & (network.head[edge] != dead_ends[end])
    end, edge = end[foreign], edge[foreign]
    nearest_first = np.lexsort((edge, shapely.distance(points[end], shapes[edge]), end))
    chosen = nearest_first[np.unique(end[nearest_first], return_index=True)[1]]
    for line in np.unique(edge[chosen]).tolist():
        touching = points[end[chosen][edge[chosen] == line]]
        vertices = np.r_[shapely.points(shapely.get_coordinates(shapes[line])), touching]
        along = shapely.line_locate_point(shapes[line], touching)
        steps = np.hypot(*np.diff(shapely.get_coordinates(shapes[line]), axis=0).T)
        order = np.argsort(np.r_[0, np.cumsum(steps)[:-1], np.inf, along], kind="stable")
        shapes[line] = shapely.linestrings(shapely.get_coordinates(vertices[order]))
    return len(chosen)
