"""Which ways can be walked, and their segments from junction to junction."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.model.arrays import Ints
from walkcore.sources.geometry import LON_LAT, Shapes
from walkcore.sources.osm.spots import to_lon_lat, to_spots
from walkcore.sources.osm.tags import matches

# What is walked on, besides the ways that have a `highway`.
OTHER_WAYS = {
    "highway": ("pedestrian", "footway", "platform"),  # as relations
    "railway": ("platform",),
    "public_transport": ("platform",),
    "man_made": ("pier",),
}
KEYS = tuple(OTHER_WAYS)
_ACCESS_TAGS = ("foot", "access", "service", "motorroad")
TAGS = (
    *KEYS, *_ACCESS_TAGS, "name", "footway", "area", "bridge", "tunnel", "location", "layer",
    "level", "indoor",
)  # fmt: skip
SEGMENT_COLUMNS = ["name", "highway", "footway", "bridge", "tunnel"]

_LOCAL_STREETS = ("residential", "living_street", "unclassified", "service")
_WALKABLE = (
    *_LOCAL_STREETS,
    "trunk", "trunk_link", "primary", "primary_link", "secondary", "secondary_link", "tertiary",
    "tertiary_link", "road", "track", "pedestrian", "footway", "path", "steps", "cycleway",
    "bridleway", "corridor", "crossing", "elevator", "platform",
)  # fmt: skip
_WALKABLE_IF_SIGNED = ("busway", "bus_guideway")
FOOT_ALLOWED = ("yes", "designated", "permissive", "official", "destination")
CLOSED = ("no", "military", "emergency")
PRIVATE = ("private", "permit")


def is_walkable(ways: pd.DataFrame) -> pd.Series:
    """A square counts by its outline, and a street counts even if its pavements are mapped apart.

    Leaving either out cuts towns into pieces.
    """
    signed = ways["foot"].isin(FOOT_ALLOWED)
    access = ways["foot"].where(signed | ways["foot"].isin(CLOSED + PRIVATE), ways["access"])
    # A private street is the way out for those who live on it. A private path is only a short cut.
    serves_homes = ways["highway"].isin(_LOCAL_STREETS) & ways["service"].isin(("", "alley"))
    return (
        (ways["highway"].isin(_WALKABLE) | (signed & ways["highway"].isin(_WALKABLE_IF_SIGNED)))
        & (signed | (ways["motorroad"] != "yes"))
        & ~access.isin(CLOSED)
        & (serves_homes | ~access.isin(PRIVATE))
    )


def is_under_ground(objects: pd.DataFrame) -> pd.Series:
    """A low `layer` alone only says that something else passes over it."""
    is_low = matches(objects["layer"], "^-")
    is_inside = (objects["indoor"] == "yes") | (objects["railway"] == "platform")
    return (
        ~objects["tunnel"].isin(("", "no", "building_passage", "passage", "covered"))
        | (objects["location"] == "underground")
        | matches(objects["level"], r"^-[0-9.]+(;-[0-9.]+)*$")
        | (is_low & is_inside)
    )


def is_overhead(objects: pd.DataFrame) -> pd.Series:
    return ~objects["bridge"].isin(("", "no", "boardwalk", "low_water_crossing"))


def street_ways(objects: GeoDataFrame) -> GeoDataFrame:
    """The highways, platforms and piers, walkable or not.

    `is_area` is true of squares, and `is_highway` is true of the plain ways with that tag.
    """
    is_platform = (objects["railway"] == "platform") | (objects["public_transport"] == "platform")
    other = np.select([is_platform, objects["man_made"] == "pier"], ["platform", "footway"], "")
    highway = objects["highway"].where(~objects["highway"].isin(("", "bus_stop")), other)
    is_street = ((highway != "") & (objects["osm_type"] != "node")).to_numpy()
    ways = objects[is_street]
    is_filled = (
        (ways["area"] == "yes") | (ways["osm_type"] == "relation") | (other[is_street] != "")
    )
    return ways[
        ["osm_id", "is_whole", "lines", "name", "footway", *_ACCESS_TAGS, "geometry"]
    ].assign(
        highway=highway[is_street],
        is_highway=(highway[is_street] == ways["highway"]) & (ways["osm_type"] == "way"),
        bridge=is_overhead(ways),
        tunnel=is_under_ground(ways),
        is_area=is_filled & (ways["area"] != "no"),
    )


def street_edges(ways: GeoDataFrame) -> GeoDataFrame:
    """A row from each node, at the spot `u`, to the next, at `v`. A way's edges are in order."""
    parts, owner = shapely.get_parts(ways["lines"].to_numpy(), return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    spots = to_spots(xy[:, 0], xy[:, 1])
    tail = np.flatnonzero((part[:-1] == part[1:]) & (spots[:-1] != spots[1:]))
    u, v = spots[tail], spots[tail + 1]
    rows = pd.DataFrame(ways.drop(columns=["lines", "geometry"])).iloc[owner[part[tail]]]
    edges = rows.rename_axis("way").reset_index().assign(u=u, v=v)
    return GeoDataFrame(edges, geometry=straight_lines(u, v), crs=LON_LAT)


def straight_lines(u: Ints, v: Ints) -> Shapes:
    return np.asarray(shapely.linestrings(np.stack([to_lon_lat(u), to_lon_lat(v)], axis=1)))


def street_notes(ways: pd.DataFrame) -> list[str]:
    notes = []
    if cut := (~ways["is_whole"]).sum():
        notes.append(
            f"Streets and paths with nodes that the file lacks, as at its edge: {cut:,}. "
            "The parts that it has are used, and no gap is bridged."
        )
    if closed := (~is_walkable(ways)).sum():
        notes.append(
            f"Of {len(ways):,} mapped streets and paths, {closed:,} cannot be walked, "
            "such as motorways and private paths."
        )
    return notes


def walkable_edges(edges: GeoDataFrame) -> pd.DataFrame:
    """Without the sides of squares that run along a street or along each other."""
    walkable = pd.DataFrame(edges[is_walkable(edges)]).drop(columns="geometry")
    ends = pd.DataFrame(np.sort(walkable[["u", "v"]].to_numpy(), axis=1))
    ends = ends.assign(tunnel=walkable["tunnel"].to_numpy())
    is_area = walkable["is_area"].to_numpy()
    repeats = ends.iloc[np.argsort(is_area, kind="stable")].duplicated().sort_index().to_numpy()
    return walkable[~(repeats & is_area)].reset_index(drop=True)


def segments_by_rules(open_edges: pd.DataFrame, all_edges: pd.DataFrame) -> GeoDataFrame:
    """The segments of the `open_edges`, and those of paper rules where they differ.

    Paper rules walk every walkable highway from end to end, and know no gates, platforms or
    crossings of squares. `rules` marks the segments that count under one set only.
    """
    planner = _segments(open_edges)
    paper = _segments(all_edges[all_edges["is_highway"] & is_walkable(all_edges)])
    ours, theirs = (pd.Index(shapely.to_wkb(lines.geometry.array)) for lines in (planner, paper))
    planner["rules"] = np.where(ours.isin(theirs), "", "planner")
    return pd.concat([planner, paper[~theirs.isin(ours)].assign(rules="paper")])


def _segments(edges: pd.DataFrame) -> GeoDataFrame:
    """Join each way's edges into lines that meet other lines only at their ends."""
    if edges.empty:
        return GeoDataFrame(edges[SEGMENT_COLUMNS], geometry=[], crs=LON_LAT)
    way, tails, heads = (edges[column].to_numpy() for column in ("way", "u", "v"))
    _, node, edge_ends = np.unique(np.r_[tails, heads], return_inverse=True, return_counts=True)
    starts = edge_ends[node[: len(edges)]] != 2
    starts |= np.r_[True, (way[1:] != way[:-1]) | (tails[1:] != heads[:-1])]

    # A segment is its first edge's tail, then every edge's head.
    used = np.column_stack([starts, np.ones_like(starts)])
    xy = to_lon_lat(np.column_stack([tails, heads])[used])
    lines = shapely.linestrings(xy, indices=np.repeat(np.cumsum(starts) - 1, used.sum(axis=1)))
    found = GeoDataFrame(edges.loc[starts, SEGMENT_COLUMNS], geometry=lines, crs=LON_LAT)
    return found[shapely.length(lines) > 0]
