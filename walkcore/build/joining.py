"""Joins places to the streets, unless the straight walk there cannot be believed."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.build.network import Network
from walkcore.model.arrays import Floats

# The data has no rivers or fences, so a long way to the nearest street may well cross one.
LONGEST_CONNECTOR_M = 300.0
BLOCK_CONNECTOR_M = 500.0  # for the centre of a census block, whose people live around it
BLOCK_PEOPLE = 20
# A place this near a scrap of path, and this far from a real network, is on an islet.
ON_SCRAP_M = 50.0
ACROSS_GAP_M = 150.0

TOO_FAR = "too far from any street or path"
CUT_OFF = "on a scrap of path that is cut off from the streets"


def joined(rows: GeoDataFrame, network: Network, scraps: Network) -> GeoDataFrame:
    """The rows with their joins, and in `stranded` the reason why one has none, or ""."""
    joins = network.join(rows["centre"].to_numpy())
    far = np.flatnonzero(joins.connector_m > ACROSS_GAP_M)
    # From the outline: the middle of a park is far from the street that runs along it.
    shapes = rows.geometry.to_numpy()[far]
    to_street, to_scrap = _gaps(shapes, network), _gaps(shapes, scraps)
    limit = np.full(len(rows), LONGEST_CONNECTOR_M)
    if "estimated" in rows:
        limit[~rows["estimated"] & (rows["people"] >= BLOCK_PEOPLE)] = BLOCK_CONNECTOR_M
    stranded = np.full(len(rows), "", dtype=object)
    stranded[far[to_street > limit[far]]] = TOO_FAR
    stranded[far[(to_street > ACROSS_GAP_M) & (to_scrap <= ON_SCRAP_M)]] = CUT_OFF
    return rows.assign(
        edge=joins.edge, along_m=joins.along_m, connector_m=joins.connector_m, stranded=stranded
    )


def _gaps(shapes: shapely.Geometry, network: Network) -> Floats:
    gaps = np.full(len(shapes), np.inf)
    if len(network) and len(shapes):
        (shape, _), metres = network.tree.query_nearest(shapes, return_distance=True)
        gaps[shape] = metres
    return gaps
