"""An OpenStreetMap extract as Layers."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from geopandas import GeoDataFrame

from walkcore.progress import Progress, portion, silent
from walkcore.sources.assemble import assemble
from walkcore.sources.layers import Layers
from walkcore.sources.osm import amenities, homes, network, uses
from walkcore.sources.osm.pbf import read_pbf
from walkcore.sources.osm.stand_ins import stand_in_homes
from walkcore.sources.osm.unpack import OSM_SUFFIXES, as_pbf, is_osm_file, place_name
from walkcore.sources.table import numbered_table

__all__ = ["OSM_SUFFIXES", "is_osm_file", "read_extract"]

_SITE_TAGS = ("name", "parking", "access", "operator")


def read_extract(path: Path, progress: Progress = silent) -> Layers:
    """Read PBF or XML, compressed or not."""
    with as_pbf(path, portion(progress, 0.0, 0.5)) as plain:
        edges, features, notes = read_pbf(
            plain,
            path.name,
            way_tags=network.TAGS,
            feature_keys=("amenity", *homes.KEYS, *amenities.KEYS),
            feature_tags=(*homes.TAGS, *amenities.TAGS, *_SITE_TAGS),
        )
    progress(0.8, "Finding homes and amenities")
    buildings, on_buildings = homes.find_homes(features, uses.find_uses(features))
    stand_ins, on_stand_ins = stand_in_homes(edges, features)
    places, on_places = amenities.find_amenities(features)
    notes += [*network.closed_ways_note(edges), *on_buildings, *on_stand_ins, *on_places]
    columns = ["osm_type", "osm_id", *homes.KEPT_TAGS, "geometry"]
    frames = {
        "network": network.walkable_segments(edges),
        "homes": pd.concat([buildings, stand_ins])[columns],
        "amenities": places,
        "sites": _parking_lots(features),
    }
    tables = {
        layer: numbered_table(path.name, frame.drop(columns="geometry"), frame.geometry, frame.crs)
        for layer, frame in frames.items()
    }
    layers = assemble(tables, origin=path.name, area_name=place_name(path), notes=notes)
    return replace(layers, exact_network=True)


def _parking_lots(features: GeoDataFrame) -> GeoDataFrame:
    lots = features[features["amenity"] == "parking"]
    return lots[["osm_type", "osm_id", *_SITE_TAGS, "geometry"]]
