"""The file formats of a layer. Each reader yields a Table, or a Sheet that becomes one."""

from collections.abc import Callable
from pathlib import Path

from walkcore.errors import SourceError
from walkcore.sources.formats.binary import (
    file_parts,
    read_geopackage,
    read_geoparquet,
    read_shapefile,
    read_zipped_shapefile,
)
from walkcore.sources.formats.delimited import read_csv
from walkcore.sources.formats.geojson import read_geojson
from walkcore.sources.formats.guards import require_small_file
from walkcore.sources.formats.sheet import Sheet
from walkcore.sources.formats.workbook import read_workbook
from walkcore.sources.table import Table

__all__ = ["FORMAT_NAMES", "SUFFIXES", "Sheet", "file_parts", "open_file", "read_table"]

_READERS: dict[str, tuple[str, Callable[[Path, str], Table | Sheet]]] = {
    ".parquet": ("GeoParquet", read_geoparquet),
    ".geoparquet": ("GeoParquet", read_geoparquet),
    ".geojson": ("GeoJSON", read_geojson),
    ".json": ("GeoJSON", read_geojson),
    ".gpkg": ("GeoPackage", read_geopackage),
    ".shp": ("shapefile", read_shapefile),
    ".zip": ("zipped shapefile", read_zipped_shapefile),
    ".csv": ("CSV", read_csv),
    ".tsv": ("CSV", read_csv),
    ".xlsx": ("Microsoft Excel (xlsx)", read_workbook),
}
SUFFIXES = frozenset(_READERS)
FORMAT_NAMES = ", ".join(dict.fromkeys(name for name, _ in _READERS.values()))


def read_table(path: Path) -> Table:
    """A file of a sources folder, which is named after its layer."""
    opened = open_file(path, path.name.lower().partition(".")[0])
    return opened.placed(opened.coordinate_columns()) if isinstance(opened, Sheet) else opened


def open_file(path: Path, layer: str) -> Table | Sheet:
    """Where the file holds several tables, `layer` names the one to read."""
    if path.suffix.lower() not in _READERS:
        raise SourceError(f"{path.name} is not in one of these formats: {FORMAT_NAMES}.")
    _, reader = _READERS[path.suffix.lower()]
    try:
        if not path.is_file():
            raise SourceError(f"There is no file {path}.")
        for part in file_parts(path):
            require_small_file(part)
        return reader(path, layer)
    except PermissionError as error:
        raise SourceError(
            f"{path.name} cannot be opened. Close it in other programs and check its permissions."
        ) from error
    except MemoryError as error:
        raise SourceError(f"{path.name} does not fit in memory. Cut it to one town.") from error
