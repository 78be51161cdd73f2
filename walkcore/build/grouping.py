"""Buildings that join the streets at about one point become one home of the model."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from walkcore.build.region import Region, address_lines, texts
from walkcore.model.arrays import Floats, Ints
from walkcore.model.instance import Homes
from walkcore.model.score import REACH_M
from walkcore.network.topology import Network, joins_of

GROUPING_M = 50.0  # homes merge within this much street, and this much connecting walk
MOST_PAIRS = 100_000_000  # walks from homes to places in one instance, at 8 bytes each
CELLS_M = (100, 150, 200, 300, 400, 600)
_DETOUR = 1.25  # a usual walk, over the straight line


def grouped_homes(
    region: Region, network: Network, buildings: GeoDataFrame, edges: Ints, places_xy: Floats
) -> tuple[Homes, int]:
    """The homes, and the side of the squares that they were merged in to save memory, or 0."""
    buildings = buildings.assign(x=buildings.geometry.x, y=buildings.geometry.y)
    group, cell_m = _along_streets(buildings, network), 0
    for side in CELLS_M:
        if _pairs(buildings, group, places_xy) <= MOST_PAIRS:
            break
        island = network.component_of_node()[network.tail[buildings["edge"]]]
        group, cell_m = _numbered(island, buildings["x"] // side, buildings["y"] // side), side

    # A group stands, and joins its street, at the mean position of its people.
    grouped = buildings.groupby(group)
    totals = grouped[["people", *region.layers.groups]].sum()
    position = buildings[["along_m", "connector_m", "x", "y"]].mul(buildings["people"], axis=0)
    at = position.groupby(group).sum().div(totals["people"], axis=0)
    if cell_m:  # its buildings are on many streets, so the most central one stands for it
        off_centre = np.hypot(
            *(buildings[["x", "y"]].to_numpy() - at[["x", "y"]].to_numpy()[group]).T
        )
        at = buildings.iloc[pd.Series(off_centre).groupby(group).idxmin()]
    else:
        at["edge"] = grouped["edge"].first()
        at["along_m"] = np.minimum(at["along_m"], network.length_m[at["edge"]])
    points = shapely.points(at[["x", "y"]].to_numpy())
    address = grouped["address"].first().where(grouped.size() == 1, "")
    labels = np.where(address != "", address, texts(region.names.streets(points)))
    homes = Homes(
        **region.places(grouped["id"].first(), labels, points),
        joins=joins_of(at, edges),
        weight=totals["people"].to_numpy(float),
        people=totals["people"].to_numpy(float),
        addresses=address_lines(buildings["address"], group),
        buildings=address_lines(buildings["id"], group),
        groups={name: totals[name].to_numpy(float) for name in region.layers.groups},
    )
    return homes, cell_m


def _along_streets(buildings: pd.DataFrame, network: Network) -> Ints:
    length = network.length_m[buildings["edge"]]
    pieces = np.maximum(np.ceil(length / GROUPING_M), 1)
    piece = np.minimum(buildings["along_m"] / np.maximum(length, 1) * pieces // 1, pieces - 1)
    return _numbered(buildings["edge"], piece, buildings["connector_m"] // GROUPING_M)


def _numbered(*keys: ArrayLike) -> Ints:
    """Each row's number among the different rows of keys, in their order."""
    table = pd.DataFrame(np.column_stack(keys))
    return np.asarray(table.groupby(list(table.columns)).ngroup())


def _pairs(buildings: pd.DataFrame, group: Ints, places_xy: Floats) -> float:
    """About how many walks these groups would have, from straight lines for a sample of them."""
    first = np.unique(group, return_index=True)[1]
    if len(first) * len(places_xy) <= MOST_PAIRS:
        return len(first) * len(places_xy)
    sample = buildings[["x", "y"]].to_numpy()[first[:: 1 + len(first) // 1000]]
    near = KDTree(places_xy).query_ball_point(sample, REACH_M / _DETOUR, return_length=True)
    return float(near.mean() * len(first))
