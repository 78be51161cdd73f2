"""Shortest walks between places.

SciPy's Dijkstra fills a row as long as the graph for every source, so its time grows with the
square of a city's size. This one touches only the streets within reach.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from walkcore.model.arrays import Floats, Ints
from walkcore.model.distances import Distances
from walkcore.model.instance import Joins, Streets


class _Graph(NamedTuple):
    """Node n's edges are `starts[n]:starts[n + 1]`. Parallel edges and those of length 0 stay."""

    starts: Ints
    head: Ints
    length_m: Floats


def walking_distances(streets: Streets, homes: Joins, places: Joins, limit_m: float) -> Distances:
    """Every walk of at most `limit_m`, both connecting walks included."""
    count = len(homes.edge)
    if not count or not len(places.edge):
        return Distances.from_matrix(np.empty((count, 0)))
    # Searching from the homes gives the walks in the order in which they are kept.
    if count <= 4 * len(places.edge):
        return _walks(streets, homes, places, limit_m)
    back = _walks(streets, places, homes, limit_m)
    return Distances.from_pairs(count, back.place, back.home, back.metres)


def _walks(streets: Streets, sources: Joins, targets: Joins, limit_m: float) -> Distances:
    graph, first_source = _graph_through(
        streets, np.r_[sources.edge, targets.edge], np.r_[sources.along_m, targets.along_m]
    )
    first_target = first_source + len(sources.edge)
    best = np.full(len(graph.starts) - 1, np.inf)
    room = len(graph.head) + 2
    scratch: Any = best, np.empty(room), np.empty(room, np.int64), np.empty(room, np.int64)
    places, metres = [], []
    for source, connector_m in enumerate(sources.connector_m.tolist(), first_source):
        node, walk = _search(*graph, source, connector_m, float(limit_m), first_target, *scratch)
        walk += targets.connector_m[node - first_target]
        within = walk <= limit_m
        # The bits of a non-negative float sort as its value does; ties go by place.
        keys = walk[within].astype(np.float32).view(np.uint32).astype(np.int64) << 32
        keys = np.sort(keys | (node[within] - first_target))
        places.append(keys.astype(np.int32))
        metres.append((keys >> 32).astype(np.uint32).view(np.float32))
    starts = np.cumsum([0, *map(len, places)], dtype=np.int64)
    return Distances(starts, np.concatenate(places), np.concatenate(metres))


@njit(cache=True, nogil=True)
def _search(
    starts: Ints,
    head: Ints,
    length_m: Floats,
    source: int,
    start_m: float,
    limit_m: float,
    first_target: int,
    best: Floats,
    heap_m: Floats,
    heap_node: Ints,
    settled: Ints,
) -> tuple[Ints, Floats]:
    """The targets within the limit, and the walks to them. `best` is left as found: infinite."""
    best[source], heap_m[0], heap_node[0] = start_m, start_m, source
    size, count, found = 1, 0, 0
    while size:
        walk, node = heap_m[0], heap_node[0]
        size -= 1
        hole = 0
        while 2 * hole + 1 < size:
            child = 2 * hole + 1
            child += heap_m[child + 1] < heap_m[child]
            if heap_m[child] >= heap_m[size]:
                break
            heap_m[hole], heap_node[hole], hole = heap_m[child], heap_node[child], child
        heap_m[hole], heap_node[hole] = heap_m[size], heap_node[size]
        if walk > best[node]:
            continue
        settled[count] = node
        count += 1
        found += node >= first_target
        for edge in range(starts[node], starts[node + 1]):
            farther = walk + length_m[edge]
            if farther <= limit_m and farther < best[head[edge]]:
                best[head[edge]] = farther
                hole = size
                size += 1
                while hole and heap_m[(hole - 1) // 2] > farther:
                    parent = (hole - 1) // 2
                    heap_m[hole], heap_node[hole], hole = heap_m[parent], heap_node[parent], parent
                heap_m[hole], heap_node[hole] = farther, head[edge]
    nodes, walks = np.empty(found, np.int64), np.empty(found, np.float64)
    for node in settled[:count]:
        if node >= first_target:
            found -= 1
            nodes[found], walks[found] = node, best[node]
        best[node] = np.inf
    return nodes, walks


def _graph_through(streets: Streets, edge: Ints, along_m: Floats) -> tuple[_Graph, int]:
    """The streets with a node added at each of these points, and the first of those nodes."""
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

    order = np.argsort(tail, kind="stable")
    size = int(added[-1]) + 1
    starts = np.searchsorted(tail[order], np.arange(size + 1))
    return _Graph(starts, head[order], length[order]), int(added[0])
