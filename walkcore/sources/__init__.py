"""Readers of files and OpenStreetMap extracts. Each yields the same Layers."""

from walkcore.sources.folder import is_sources_folder
from walkcore.sources.layers import PAPER_HOME_TYPES, Layers
from walkcore.sources.read import read_layers, read_samples, source_files

__all__ = [
    "PAPER_HOME_TYPES",
    "Layers",
    "is_sources_folder",
    "read_layers",
    "read_samples",
    "source_files",
]
