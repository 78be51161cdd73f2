"""Homes for a town whose buildings are barely mapped: addresses, else residential streets."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from walkcore.model.arrays import Bools, Floats
from walkcore.sources.osm.homes import has_other_use, on_land_without_homes
from walkcore.sources.osm.measure import metres_per_degree
from walkcore.sources.osm.network import is_walkable

# The `building` values of such homes. They last through a sources folder, so the build can warn.
FROM_ADDRESS, FROM_STREET = "address", "street"

_HOUSE_EVERY_M = 20  # of street, both sides together
_LINED_M = 75  # a street with a building this near has its buildings mapped
_ADDRESS_OF_BUILDING_M = 15
_MOST_BARE_SHARE = 0.5
_LEAST_BARE_M = 2000  # less bare street is no sign of a poor map, unless it has no building at all
# Country lanes are often tagged residential too. In a town, streets lie close together.
_TOWN_RADIUS_M, _TOWN_STREET_M = 250, 1200


@dataclass(frozen=True)
class _Spots:
    """Points along the residential streets."""

    lon_lat: Floats
    name: pd.Series


def stand_in_homes(edges: GeoDataFrame, features: GeoDataFrame) -> tuple[GeoDataFrame, list[str]]:
    """Homes for the bare streets, with a note; none where most streets have their buildings."""
    scale = metres_per_degree(edges)
    spots = _along_residential_streets(edges, scale)
    xy = spots.lon_lat * scale
    in_town = ~on_land_without_homes(shapely.points(spots.lon_lat), features)
    near = KDTree(xy).query_ball_point(xy, _TOWN_RADIUS_M, return_length=True)
    if (dense := in_town & (near * _HOUSE_EVERY_M >= _TOWN_STREET_M)).any():
        in_town = dense

    is_building = ~features["building"].isin(("", "no"))
    corners = shapely.get_coordinates(features.geometry[is_building].to_numpy()) * scale
    bare = in_town & ~_within(xy, corners, _LINED_M)
    mostly_bare = bare.sum() > _MOST_BARE_SHARE * in_town.sum()
    if len(corners) and not (mostly_bare and bare.sum() * _HOUSE_EVERY_M >= _LEAST_BARE_M):
        return features.iloc[:0], []

    addresses = _home_addresses(features, is_building, corners, scale)
    bare &= ~_within(xy, shapely.get_coordinates(addresses.geometry) * scale, _LINED_M)
    streets = GeoDataFrame(
        {"building": FROM_STREET, "addr:street": spots.name[bare].array},
        geometry=shapely.points(spots.lon_lat[bare]),
        crs=edges.crs,
    )
    found = pd.concat([addresses.assign(building=FROM_ADDRESS), streets], ignore_index=True)
    note = (
        f"Few buildings are mapped, so homes are added at {len(addresses):,} address points, and "
        f"one every {_HOUSE_EVERY_M} m along {len(streets) * _HOUSE_EVERY_M / 1000:,.1f} km of "
        "residential streets that have neither."
    )
    return found, [note] if len(found) else []


def _along_residential_streets(edges: GeoDataFrame, scale: Floats) -> _Spots:
    streets = edges[edges["highway"].isin(("residential", "living_street")) & is_walkable(edges)]
    streets = streets.sort_values("osm_id", kind="stable")
    ends = shapely.get_coordinates(streets.geometry.to_numpy()).reshape(-1, 2, 2)
    run = ends[:, 1] - ends[:, 0]
    length = np.hypot(*(run * scale).T)
    # Measured along each way, so that an edit to one moves no other's homes.
    end_m = pd.Series(length).groupby(streets["osm_id"].to_numpy()).cumsum().to_numpy()
    before, after = (np.floor(m / _HOUSE_EVERY_M + 0.5) for m in (end_m - length, end_m))
    count = (after - before).astype(np.int64)
    edge = np.repeat(np.arange(len(count)), count)
    nth = np.arange(len(edge)) - np.repeat(np.cumsum(count) - count, count)
    share = 1 - (end_m[edge] - (before[edge] + nth + 0.5) * _HOUSE_EVERY_M) / length[edge]
    return _Spots(ends[edge, 0] + run[edge] * share[:, None], streets["name"].iloc[edge])


def _home_addresses(
    features: GeoDataFrame, is_building: pd.Series, corners: Floats, scale: Floats
) -> GeoDataFrame:
    """Address points that belong to no mapped building and to no business."""
    is_address = (features["addr:housenumber"] != "") & (features["osm_type"] == "node")
    addresses = features[is_address & ~is_building & ~has_other_use(features)]
    points = addresses.geometry.to_numpy()
    taken = _within(shapely.get_coordinates(points) * scale, corners, _ADDRESS_OF_BUILDING_M)
    taken[shapely.STRtree(points).query(features.geometry[is_building], "contains")[1]] = True
    return addresses[~taken & ~on_land_without_homes(points, features)]


def _within(xy: Floats, others: Floats, metres: float) -> Bools:
    return np.asarray(np.isfinite(KDTree(others).query(xy, distance_upper_bound=metres)[0]))
