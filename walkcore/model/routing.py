"""Shortest walks between places, with SciPy's Dijkstra."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from walkcore.model.arrays import Floats, Ints
from walkcore.model.distances import Distances
from walkcore.model.instance import Joins, Streets

CELLS_PER_BATCH = 4_000_000  # Dijkstra returns a dense row for each source


def walking_distances(streets: Streets, homes: Joins, places: Joins, limit_m: float) -> Distances:
    """Every walk of at most `limit_m`, both connecting walks included."""
    count = len(homes.edge)
    if not count or not len(places.edge):
        return Distances.from_matrix(np.empty((count, 0)))
    graph, node = _graph_through(
        streets, np.r_[homes.edge, places.edge], np.r_[homes.along_m, places.along_m]
    )
    home_node, place_node = node[:count], node[count:]
    batch = max(1, CELLS_PER_BATCH // graph.shape[0])
    found = []
    for first in range(0, len(place_node), batch):
        rows = slice(first, first + batch)
        metres = dijkstra(graph, indices=place_node[rows], limit=limit_m)[:, home_node]
        metres += homes.connector_m + places.connector_m[rows, None]
        place, home = np.nonzero(np.isfinite(metres) & (metres <= limit_m))
        found.append((home, place + first, metres[place, home]))
    home, place, metres = (np.concatenate(column) for column in zip(*found, strict=True))
    return Distances.from_pairs(count, home, place, metres)


def _graph_through(streets: Streets, edge: Ints, along_m: Floats) -> tuple[csr_array, Ints]:
    """The streets with a node added at each of these points, and those nodes."""
    edges = np.arange(len(streets.tail))
    added = max(streets.tail.max(), streets.head.max()) + 1 + np.arange(len(edge))
    on_edge = np.r_[edges, edge, edges]
    position = np.r_[np.zeros(len(edges)), along_m, streets.length_m]
    # The sort is stable, so a point at an edge's very end stays between its tail and head.
    order = np.lexsort((position, on_edge))
    node = np.r_[streets.tail, added, streets.head][order]
    linked = np.diff(on_edge[order]) == 0
    tail, head, length = node[:-1][linked], node[1:][linked], np.diff(position[order])[linked]
    tail, head, length = np.r_[tail, head], np.r_[head, tail], np.r_[length, length]

    # Built row by row: SciPy would otherwise add parallel edges up and drop those of length 0.
    order = np.argsort(tail, kind="stable")
    size = int(added[-1]) + 1
    starts = np.searchsorted(tail[order], np.arange(size + 1))
    return csr_array((length[order], head[order], starts), shape=(size, size)), added
