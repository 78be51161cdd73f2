"""An area's sites under planner rules: its lots, then its street corners."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.build.corners import thinned_corners
from walkcore.build.grounds import institution_around
from walkcore.build.lots import reserved_for
from walkcore.build.region import Region, texts, touching
from walkcore.model.arrays import Bools, Ints
from walkcore.model.categories import USUAL_LOT_M2
from walkcore.model.instance import Homes, Sites
from walkcore.model.score import METRES_PER_MINUTE, SHORT_WALK_MINUTES
from walkcore.network.graph import SnapPoints
from walkcore.network.routing import Distances
from walkcore.network.topology import Network, joins_of
from walkcore.sources.geometry import Shapes

FEWEST_LOTS = 9
LEAST_SHARE_NEAR_LOTS = 0.5  # of the people, within a short walk of a usable lot


def lots_and_corners(
    region: Region, lots: GeoDataFrame, edges: Ints, network: Network, outline: shapely.Geometry
) -> tuple[Sites, Shapes]:
    """The lots, then the corners; and where they are, in metres."""
    nodes = thinned_corners(network, outline, region.names)
    corners, blank = shapely.points(network.node_xy[nodes]), [""] * len(nodes)
    points = np.r_[lots["centre"].to_numpy(), corners]
    labels = region.site_labels([*lots["name"], *blank], points)
    for row, node in enumerate(nodes.tolist(), start=len(lots)):
        if len(streets := region.names.at_node(node)) > 1:
            labels[row] = f"Corner of {streets[0]} and {streets[1]}"
    at_lots, at_corners = joins_of(lots, edges), network.join_at_nodes(nodes)
    grounds = institution_around(corners, touching(region.institutions, outline))
    sites = Sites(
        **region.places([*lots["id"], *region.position_ids("corner", corners)], labels, points),
        joins=SnapPoints(
            np.r_[at_lots.edge, at_corners.edge],
            np.r_[at_lots.along_m, at_corners.along_m],
            np.r_[at_lots.connector_m, at_corners.connector_m],
        ),
        corner=np.arange(len(points)) >= len(lots),
        capacity=np.r_[lots["capacity"], np.ones(len(nodes))].astype(np.int64),
        area_m2=np.r_[lots["area_m2"], np.full(len(nodes), np.nan)],
        cost=np.r_[lots["cost"].fillna(0), np.zeros(len(nodes))],
        access=texts([*lots["access"], *blank]),
        left_out=texts([*lots["left_out"], *reserved_for(grounds["serves"])]),
        serves=texts([*lots["serves"], *grounds["serves"]]),
        serves_name=texts([*lots["serves_name"], *grounds["name"]]),
        parking=texts([*lots["parking"], *blank]),
        beside_people=np.r_[lots["beside_people"], np.full(len(nodes), np.nan)],
    )
    return sites, points


def has_few_lots(homes: Homes, sites: Sites, walks: Distances, own_sites: Bools) -> bool:
    """`own_sites` marks the lots that the user gave, of which one is enough."""
    usable = ~sites.corner & (sites.left_out == "") & ~(sites.area_m2 < USUAL_LOT_M2)
    usable &= sites.capacity > 0
    if (usable[~sites.corner] & own_sites).any():
        return False
    near = walks.nearest(usable, 1)[:, 0] <= SHORT_WALK_MINUTES * METRES_PER_MINUTE
    reach_few = homes.weight[near].sum() < LEAST_SHARE_NEAR_LOTS * homes.weight.sum()
    return bool(usable.sum() < FEWEST_LOTS or reach_few)
