"""Which ways can be walked, and their segments from junction to junction."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

TAGS = ("highway", "name", "foot", "access", "service", "motorroad")

_LOCAL_STREETS = ("residential", "living_street", "unclassified", "service")
_WALKABLE = (
    *_LOCAL_STREETS,
    "trunk", "trunk_link", "primary", "primary_link", "secondary", "secondary_link", "tertiary",
    "tertiary_link", "road", "track", "pedestrian", "footway", "path", "steps", "cycleway",
    "bridleway", "corridor", "crossing", "elevator", "platform",
)  # fmt: skip
_WALKABLE_IF_SIGNED = ("busway", "bus_guideway")
_FOOT_ALLOWED = ("yes", "designated", "permissive", "official", "destination")
_CLOSED = ("no", "military", "emergency")
_PRIVATE = ("private", "permit")


def is_walkable(ways: pd.DataFrame) -> pd.Series:
    """A square counts by its outline, and a street counts even if its pavements are mapped apart.

    Leaving either out cuts towns into pieces.
    """
    signed = ways["foot"].isin(_FOOT_ALLOWED)
    access = ways["foot"].where(signed | ways["foot"].isin(_CLOSED + _PRIVATE), ways["access"])
    # A private street is the way out for those who live on it. A private path is only a short cut.
    serves_homes = ways["highway"].isin(_LOCAL_STREETS) & ways["service"].isin(("", "alley"))
    return (
        (ways["highway"].isin(_WALKABLE) | (signed & ways["highway"].isin(_WALKABLE_IF_SIGNED)))
        & (signed | (ways["motorroad"] != "yes"))
        & ~access.isin(_CLOSED)
        & (serves_homes | ~access.isin(_PRIVATE))
    )


def closed_ways_note(edges: pd.DataFrame) -> list[str]:
    ways = edges.drop_duplicates("osm_id")
    closed = (~is_walkable(ways)).sum()
    note = (
        f"Of {len(ways):,} mapped streets and paths, {closed:,} cannot be walked, "
        "such as motorways and private paths."
    )
    return [note] * bool(closed)


def walkable_segments(edges: GeoDataFrame) -> GeoDataFrame:
    """Join each walkable way's edges into lines that meet other lines only at their ends."""
    edges = edges[is_walkable(edges)].sort_values("osm_id", kind="stable")
    if edges.empty:
        return edges[["name", "geometry"]]
    way, tails, heads = (edges[column].to_numpy() for column in ("osm_id", "u", "v"))
    _, node, edge_ends = np.unique(np.r_[tails, heads], return_inverse=True, return_counts=True)
    starts = edge_ends[node[: len(edges)]] != 2
    starts |= np.r_[True, (way[1:] != way[:-1]) | (tails[1:] != heads[:-1])]
    segment = np.cumsum(starts) - 1

    # A segment is its first edge's tail, then every edge's head.
    ends = shapely.get_coordinates(edges.geometry.to_numpy()).reshape(-1, 2, 2)
    used = np.column_stack([starts, np.ones_like(starts)])
    lines = shapely.linestrings(ends[used], indices=np.repeat(segment, used.sum(axis=1)))
    segments = GeoDataFrame({"name": edges["name"].array[starts]}, geometry=lines, crs=edges.crs)
    return segments[shapely.length(lines) > 0]
