"""Instances under the paper's rules: everything stops at the boundary and sits on a node."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from walkcore.build.network import Network, make_network
from walkcore.build.region import Region, address_lines, texts, touching
from walkcore.model.instance import Homes, Instance, Sites
from walkcore.model.routing import walking_distances
from walkcore.sources.layers import PAPER_HOME_TYPES


class PaperRules:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._network = make_network(region.lines, split=False)
        self._homes = region.homes[region.homes["building"].isin([*PAPER_HOME_TYPES, ""])]

    def instance(self, area: str, name: str, outline: shapely.Geometry) -> Instance:
        region = self._region
        network = self._main_component(outline)
        homes = self._merged_homes(network, _at_nodes(touching(self._homes, outline), network))
        sites = self._merged_lots(network, _at_nodes(touching(region.lots, outline), network))
        existing = _at_nodes(touching(region.amenities, outline), network)
        amenities = region.to_amenities(
            existing, network.join_at_nodes(existing["node"].to_numpy())
        )
        streets = region.to_streets(network)
        return Instance(
            area=area,
            name=name,
            rules="paper",
            homes=homes,
            sites=sites,
            amenities=amenities,
            to_sites=walking_distances(streets, homes.joins, sites.joins, np.inf),
            to_amenities=walking_distances(streets, homes.joins, amenities.joins, np.inf),
            streets=streets,
            boundary=region.boundary(outline),
            facts=region.facts(outline, people_estimated=bool(self._homes["estimated"].any())),
        )

    def _main_component(self, outline: shapely.Geometry) -> Network:
        inside = shapely.contains_xy(outline, self._network.node_xy)
        network = self._network.subset(inside[self._network.tail] | inside[self._network.head])
        component = network.component_of_node()
        largest = np.bincount(component[network.nodes], minlength=1).argmax()
        return network.subset(component[network.tail] == largest)

    def _merged_homes(self, network: Network, rows: pd.DataFrame) -> Homes:
        region = self._region
        totals = rows.groupby("node")[["people", *region.layers.groups]].sum()
        nodes = totals.index.to_numpy(np.int64)
        points = shapely.points(network.node_xy[nodes])
        ids = region.position_ids("node", points)
        return Homes(
            **region.places(ids, region.names.streets(points), points),
            joins=network.join_at_nodes(nodes),
            weight=np.ones(len(nodes)),
            people=totals["people"].to_numpy(float),
            addresses=texts(rows.groupby("node")["address"].agg(address_lines)),
            groups={group: totals[group].to_numpy(float) for group in region.layers.groups},
        )

    def _merged_lots(self, network: Network, rows: pd.DataFrame) -> Sites:
        region, at_node = self._region, rows.groupby("node")
        capacity = at_node["capacity"].sum()
        nodes = capacity.index.to_numpy(np.int64)
        points = shapely.points(network.node_xy[nodes])
        labels = region.site_labels([""] * len(nodes), points)
        return Sites(
            **region.places(region.position_ids("node", points), labels, points),
            joins=network.join_at_nodes(nodes),
            corner=np.zeros(len(nodes), dtype=bool),
            capacity=capacity.to_numpy(np.int64),
            area_m2=at_node["area_m2"].sum(min_count=1).to_numpy(float),
            cost=np.zeros(len(nodes)),
            access=texts(at_node["access"].first().where(at_node["access"].nunique() == 1, "")),
            left_out=texts([""] * len(nodes)),
        )


def _at_nodes(rows: GeoDataFrame, network: Network) -> pd.DataFrame:
    """The rows with the `node` nearest to each; none where the area has no street."""
    if not len(network):
        return rows.iloc[:0].assign(node=0)
    _, nearest = KDTree(network.node_xy[network.nodes]).query(
        shapely.get_coordinates(rows["centre"])
    )
    return rows.assign(node=network.nodes[nearest])
