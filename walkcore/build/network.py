"""Lines become a graph, in metres."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from walkcore.model.arrays import Bools, Floats, Ints, Texts
from walkcore.model.instance import Joins

Shapes = NDArray[Any]  # shapely geometries

SAME_POINT_M = 0.01
LEAST_COMPONENT_M = 2000.0


@dataclass(frozen=True, eq=False)
class Network:
    """Edges with their shapes. Nodes keep their numbers in every subset."""

    node_xy: Floats
    tail: Ints
    head: Ints
    length_m: Floats
    name: Texts
    shape: Shapes

    def __len__(self) -> int:
        return len(self.tail)

    def subset(self, edges: Bools | Ints) -> Self:
        columns: tuple[Any, ...] = (self.tail, self.head, self.length_m, self.name, self.shape)
        return type(self)(self.node_xy, *(column[edges] for column in columns))

    @cached_property
    def tree(self) -> Any:
        return shapely.STRtree(self.shape)

    @cached_property
    def nodes(self) -> Ints:
        return np.union1d(self.tail, self.head)

    def component_of_node(self) -> Ints:
        size = len(self.node_xy)
        links = coo_array((np.ones(len(self)), (self.tail, self.head)), shape=(size, size))
        return np.asarray(connected_components(links, directed=False)[1])

    @cached_property
    def is_scrap(self) -> Bools:
        """Edges outside the real components. The longest is real however short it is."""
        component = self.component_of_node()[self.tail]
        length = np.bincount(component, weights=self.length_m)
        return np.asarray(length[component] < min(LEAST_COMPONENT_M, length.max()))

    def largest_component(self) -> Self:
        """By number of nodes. It takes time for this subset only, not for the whole region."""
        tail, head = np.searchsorted(self.nodes, [self.tail, self.head])
        compact = replace(self, node_xy=self.node_xy[self.nodes], tail=tail, head=head)
        component = compact.component_of_node()
        return self.subset(component[tail] == np.bincount(component, minlength=1).argmax())

    def join(self, points: Shapes) -> Joins:
        """Each point's way onto the nearest street."""
        (point, edge), gap = self.tree.query_nearest(points, return_distance=True)
        # Edges are sorted by position, so taking the first of a tie never depends on row order.
        order = np.lexsort((edge, point))
        first = order[np.unique(point[order], return_index=True)[1]]
        edge = edge[first]
        with np.errstate(invalid="ignore"):
            share = shapely.line_locate_point(self.shape[edge], points, normalized=True)
        return Joins(edge, np.nan_to_num(share) * self.length_m[edge], gap[first])

    def join_at_nodes(self, nodes: Ints) -> Joins:
        """Joins that lie on these nodes, at no cost."""
        ends = np.concatenate([self.tail, self.head])
        end = np.unique(ends, return_index=True)[1][np.searchsorted(self.nodes, nodes)]
        edge = end % max(len(self), 1)
        along = np.where(end < len(self), 0.0, self.length_m[edge])
        return Joins(edge, along, np.zeros(len(nodes)))


def make_network(lines: GeoDataFrame, *, split: bool) -> Network:
    """Join lines where their ends coincide and, with `split`, wherever they share a vertex.

    Lines that merely cross, as a bridge does a road, stay apart.
    """
    shapes = lines.geometry.to_numpy()
    xy, line = shapely.get_coordinates(shapes, return_index=True)
    cell = np.round(xy / SAME_POINT_M)
    _, first_use, point, uses = np.unique(
        cell[:, 0] + 1j * cell[:, 1], return_index=True, return_inverse=True, return_counts=True
    )
    is_first = np.r_[True, line[1:] != line[:-1]]
    is_last = np.r_[is_first[1:], True]
    is_cut = ~is_first & ~is_last & (uses[point] > 1) & split

    # A cut vertex ends one edge and starts the next.
    begin, end = np.flatnonzero(is_first | is_cut), np.flatnonzero(is_last | is_cut)
    edge, vertex = ranges(begin, end - begin + 1)
    shape = shapely.linestrings(xy[vertex], indices=edge)

    parent = line[begin]
    drawn, whole = shapely.length(shape), shapely.length(shapes)[parent]
    share = np.divide(drawn, whole, out=np.ones(len(shape)), where=whole > 0)
    stated = lines["length_m"].to_numpy(float)[parent]
    network = Network(
        node_xy=xy[first_use],
        tail=point[begin],
        head=point[end],
        length_m=np.where(np.isnan(stated), drawn, stated * share),
        name=lines["name"].to_numpy(object)[parent],
        shape=shape,
    )
    return network.subset(np.lexsort((network.length_m, network.head, network.tail)))


def joins_of(rows: pd.DataFrame, edges: Ints) -> Joins:
    """The rows' joins, with the region's edges renumbered as in an area that has `edges`."""
    return Joins(
        np.searchsorted(edges, rows["edge"]),
        rows["along_m"].to_numpy(float),
        rows["connector_m"].to_numpy(float),
    )


def ranges(begin: Ints, size: Ints) -> tuple[Ints, Ints]:
    """For runs of `size` numbers from `begin`: the run that each number is in, and the number."""
    run = np.repeat(np.arange(len(begin)), size)
    return run, np.arange(len(run)) - np.repeat(np.cumsum(size) - size - begin, size)
