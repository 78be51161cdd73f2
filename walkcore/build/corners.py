"""Street corners as sites, for areas with too few lots."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from walkcore.build.naming import StreetNames
from walkcore.model.arrays import Ints
from walkcore.network.topology import Network

CORNER_SPACING_M = 100.0


def thinned_corners(network: Network, outline: shapely.Geometry, names: StreetNames) -> Ints:
    """Junctions in the area, at least 100 m apart; those of two named streets come first."""
    ends = np.r_[network.tail[network.is_mapped], network.head[network.is_mapped]]
    nodes, degree = np.unique(ends, return_counts=True)
    is_corner = (degree >= 3) & shapely.intersects_xy(outline, network.node_xy[nodes])
    nodes, degree = nodes[is_corner], degree[is_corner]
    named = np.array([min(len(names.at_node(node)), 2) for node in nodes.tolist()], dtype=int)
    nodes = nodes[np.lexsort((nodes, -degree, -named))]

    xy = network.node_xy[nodes]
    crowded, kept = np.zeros(len(nodes), dtype=bool), np.zeros(len(nodes), dtype=bool)
    # Just under the spacing, so that a regular grid of that size keeps every corner.
    for corner, neighbours in enumerate(KDTree(xy).query_ball_point(xy, 0.98 * CORNER_SPACING_M)):
        if not crowded[corner]:
            kept[corner] = crowded[neighbours] = True
    return np.sort(nodes[kept])
