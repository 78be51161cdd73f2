"""Ids that stay the same when a file's rows are reordered."""

import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.sources.table import Table

_OSM_TYPES = {"n": "node", "w": "way", "r": "relation"}


def given_ids(table: Table, *aliases: str) -> pd.Series:
    """The source's own ids, "" where it has none."""
    plain = _without_decimals(table.text("id", *aliases, "osm_id"))
    if not table.find("osm_type"):
        return plain
    osm_type = table.text("osm_type").str.lower().replace(_OSM_TYPES)
    osm_id = _without_decimals(table.text("osm_id"))
    return (osm_type + "/" + osm_id).where((osm_type != "") & (osm_id != ""), plain)


def area_ids(given: pd.Series) -> pd.Series:
    """Ids that fit in REGION/ID, with one spelling for a number."""
    return given.str.replace("/", "-").str.replace(r"^0+([0-9]+)$", r"\1", regex=True)


def with_unique_ids(places: GeoDataFrame) -> GeoDataFrame:
    """Fill empty ids from the coordinates and tell repeated ones apart with ~2, ~3 and so on."""
    places = places.reset_index(drop=True)
    ids = places["id"].copy()
    if (missing := ids == "").any():
        centres = shapely.get_coordinates(shapely.centroid(places.geometry[missing].to_numpy()))
        ids[missing] = [_coordinate_id(lon, lat) for lon, lat in centres.tolist()]
    while (repeated := ids.duplicated(keep=False)).any():
        # Ranked by content: rows that tie are alike in everything, so their order cannot show.
        rows = places[repeated].to_wkb(hex=True).assign(id=ids[repeated])
        rank = rows.sort_values(list(rows.columns)).groupby("id").cumcount()
        later = rank[rank > 0]
        ids.loc[later.index] = ids.loc[later.index] + "~" + (later + 1).astype("str")
    return places.assign(id=ids)


def _without_decimals(ids: pd.Series) -> pd.Series:
    return ids.str.replace(r"^([0-9]+)[.,]0{1,2}$", r"\1", regex=True)


def _coordinate_id(lon: float, lat: float) -> str:
    return f"{abs(lat):.6f}{'S' if lat < 0 else 'N'}{abs(lon):.6f}{'W' if lon < 0 else 'E'}"
