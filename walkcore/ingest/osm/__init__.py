"""OpenStreetMap files as Layers."""

from walkcore.ingest.osm.extract import read_extract
from walkcore.ingest.osm.unpack import OSM_SUFFIXES, is_osm_file

__all__ = ["OSM_SUFFIXES", "is_osm_file", "read_extract"]
