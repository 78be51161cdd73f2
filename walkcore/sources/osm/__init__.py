"""An OpenStreetMap extract as Layers."""

from pathlib import Path

from geopandas import GeoDataFrame

from walkcore.sources.assemble import assemble
from walkcore.sources.layers import Layers
from walkcore.sources.osm import amenities, homes, network
from walkcore.sources.osm.pbf import read_pbf
from walkcore.sources.table import numbered_table

_SITE_TAGS = ("name", "parking", "access")


def read_extract(path: Path) -> Layers:
    edges, features = read_pbf(
        path,
        way_tags=network.TAGS,
        feature_keys=("amenity", *homes.KEYS, *amenities.KEYS),
        feature_tags=(*homes.TAGS, *_SITE_TAGS),
    )
    frames = {
        "network": network.walkable_segments(edges),
        "homes": homes.find_homes(features),
        "amenities": amenities.find_amenities(features),
        "sites": _parking_lots(features),
    }
    tables = {
        layer: numbered_table(path.name, frame.drop(columns="geometry"), frame.geometry, frame.crs)
        for layer, frame in frames.items()
    }
    name = path.stem[:-4] if path.stem.lower().endswith(".osm") else path.stem
    return assemble(tables, origin=path.name, area_name=name)


def _parking_lots(features: GeoDataFrame) -> GeoDataFrame:
    lots = features[features["amenity"] == "parking"]
    return lots[["osm_type", "osm_id", *_SITE_TAGS, "geometry"]]
