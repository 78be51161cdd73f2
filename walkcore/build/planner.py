"""Instances under planner rules: people count, and so does all that they can walk to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.build.corners import thinned_corners
from walkcore.build.network import Network
from walkcore.build.region import Region, address_lines, texts, touching
from walkcore.model.arrays import Ints
from walkcore.model.categories import CATALOGUE
from walkcore.model.distances import Distances
from walkcore.model.instance import Homes, Instance, Joins, Sites
from walkcore.model.routing import walking_distances
from walkcore.model.score import METRES_PER_MINUTE, REACH_M, SHORT_WALK_MINUTES

GROUPING_M = 50.0  # homes merge within this much street, and this much connecting walk
LONGEST_CONNECTOR_M = 500.0
FEWEST_LOTS = 9
LEAST_SHARE_NEAR_LOTS = 0.5  # of the people, within a short walk of a usable lot


class PlannerRules:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._network = region.network.without_scraps()
        # A building belongs to the area that its centre is in, so nobody counts twice.
        self._homes = self._joined(region.homes[region.homes["people"] > 0]).set_geometry("centre")
        self._lots = self._joined(region.lots)
        self._amenities = self._joined(region.amenities).set_geometry("centre")

    def instance(self, area: str, name: str, outline: shapely.Geometry) -> Instance:
        region = self._region
        surroundings = outline.buffer(REACH_M + 50)
        buildings, lots = touching(self._homes, outline), touching(self._lots, outline)
        notes = [*_stranded(buildings, "home"), *_stranded(lots, "lot")]
        buildings, lots, existing = (
            rows[rows["connector_m"] <= LONGEST_CONNECTOR_M]
            for rows in (buildings, lots, touching(self._amenities, surroundings))
        )
        edges = np.union1d(
            self._network.tree.query(surroundings, predicate="intersects"),
            np.r_[lots["edge"], existing["edge"]],
        ).astype(np.int64)
        network = self._network.subset(edges)
        streets = region.to_streets(network)

        homes = self._grouped_homes(buildings, edges)
        sites = self._sites(lots, edges, network, outline)
        to_sites = walking_distances(streets, homes.joins, sites.joins, REACH_M)
        to_existing = walking_distances(streets, homes.joins, _joins(existing, edges), REACH_M)
        in_reach = np.bincount(to_existing.place, minlength=len(existing)) > 0
        return Instance(
            area=area,
            name=name,
            rules="planner",
            homes=homes,
            sites=sites,
            amenities=region.to_amenities(existing[in_reach], _joins(existing[in_reach], edges)),
            to_sites=to_sites,
            to_amenities=to_existing.subset(in_reach),
            streets=streets,
            boundary=region.boundary(outline),
            facts=region.facts(
                outline,
                notes,
                people_estimated=bool(buildings["estimated"].any()),
                corners_by_default=bool(sites.corner.any()) and _few_lots(homes, sites, to_sites),
            ),
        )

    def _joined(self, rows: GeoDataFrame) -> GeoDataFrame:
        joins = self._network.join(rows["centre"].to_numpy())
        return rows.assign(edge=joins.edge, along_m=joins.along_m, connector_m=joins.connector_m)

    def _grouped_homes(self, buildings: GeoDataFrame, edges: Ints) -> Homes:
        region = self._region
        length = self._network.length_m[buildings["edge"]]
        pieces = np.maximum(np.ceil(length / GROUPING_M), 1)
        piece = np.minimum(buildings["along_m"] / np.maximum(length, 1) * pieces // 1, pieces - 1)
        keys = [buildings["edge"], piece, buildings["connector_m"] // GROUPING_M]

        # A group stands, and joins its street, at the mean position of its people.
        position = buildings[["along_m", "connector_m"]].assign(
            x=buildings.geometry.x, y=buildings.geometry.y
        )
        grouped = buildings.groupby(keys)
        totals = grouped[["people", *region.layers.groups]].sum()
        mean = position.mul(buildings["people"], axis=0).groupby(keys).sum()
        mean = mean.div(totals["people"], axis=0).assign(edge=grouped["edge"].first())
        mean["along_m"] = np.minimum(mean["along_m"], self._network.length_m[mean["edge"]])
        points = shapely.points(mean[["x", "y"]].to_numpy())
        address = grouped["address"].first().where(grouped.size() == 1, "")
        labels = np.where(address != "", address, texts(region.names.streets(points)))
        return Homes(
            **region.places(grouped["id"].first(), labels, points),
            joins=_joins(mean, edges),
            weight=totals["people"].to_numpy(float),
            people=totals["people"].to_numpy(float),
            addresses=texts(grouped["address"].agg(address_lines)),
            groups={group: totals[group].to_numpy(float) for group in region.layers.groups},
        )

    def _sites(
        self, lots: GeoDataFrame, edges: Ints, network: Network, outline: shapely.Geometry
    ) -> Sites:
        """The lots, then the corners."""
        region = self._region
        nodes = thinned_corners(network, outline, region.names)
        corners, blank = shapely.points(network.node_xy[nodes]), [""] * len(nodes)
        points = np.r_[lots["centre"].to_numpy(), corners]
        labels = region.site_labels([*lots["name"], *blank], points)
        for row, node in enumerate(nodes.tolist(), start=len(lots)):
            if len(streets := region.names.at_node(node)) > 1:
                labels[row] = f"Corner of {streets[0]} and {streets[1]}"
        at_lots, at_corners = _joins(lots, edges), network.join_at_nodes(nodes)
        return Sites(
            **region.places([*lots["id"], *region.position_ids("corner", corners)], labels, points),
            joins=Joins(
                np.r_[at_lots.edge, at_corners.edge],
                np.r_[at_lots.along_m, at_corners.along_m],
                np.r_[at_lots.connector_m, at_corners.connector_m],
            ),
            corner=np.arange(len(points)) >= len(lots),
            capacity=np.r_[lots["capacity"], np.ones(len(nodes))].astype(np.int64),
            area_m2=np.r_[lots["area_m2"], np.full(len(nodes), np.nan)],
            cost=np.r_[lots["cost"].fillna(0), np.zeros(len(nodes))],
            access=texts([*lots["access"], *blank]),
            left_out=texts([*lots["left_out"], *blank]),
        )


def _joins(rows: pd.DataFrame, edges: Ints) -> Joins:
    """The rows' joins, with the region's edges renumbered as in the area."""
    return Joins(
        np.searchsorted(edges, rows["edge"]),
        rows["along_m"].to_numpy(float),
        rows["connector_m"].to_numpy(float),
    )


def _stranded(rows: pd.DataFrame, noun: str) -> Iterator[str]:
    if count := int((rows["connector_m"] > LONGEST_CONNECTOR_M).sum()):
        subject = f"1 {noun} is" if count == 1 else f"{count:,} {noun}s are"
        yield f"{subject} left out: more than {LONGEST_CONNECTOR_M:.0f} m from any street or path."


def _few_lots(homes: Homes, sites: Sites, walks: Distances) -> bool:
    smallest = min(entry.least_lot_m2 for entry in CATALOGUE.values())
    usable = ~sites.corner & (sites.left_out == "") & ~(sites.area_m2 < smallest)
    usable &= sites.capacity > 0
    near = walks.nearest(usable, 1)[:, 0] <= SHORT_WALK_MINUTES * METRES_PER_MINUTE
    reach_few = homes.weight[near].sum() < LEAST_SHARE_NEAR_LOTS * homes.weight.sum()
    return bool(usable.sum() < FEWEST_LOTS or reach_few)
