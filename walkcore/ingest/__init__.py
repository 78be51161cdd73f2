"""Sources become Instances: `download/` fetches, `osm/` and `files/` read, and `build/` builds."""

from walkcore.ingest.folder import is_sources_folder
from walkcore.ingest.layers import PAPER_HOME_TYPES, Layers
from walkcore.ingest.read import read_layers, read_samples, source_files

__all__ = [
    "PAPER_HOME_TYPES",
    "Layers",
    "is_sources_folder",
    "read_layers",
    "read_samples",
    "source_files",
]
