"""The file formats of a sources folder. Each reader yields a Table."""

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
from walkcore.sources.table import Table

__all__ = ["FORMAT_NAMES", "SUFFIXES", "file_parts", "read_table"]

_READERS: dict[str, tuple[str, Callable[[Path], Table]]] = {
    ".parquet": ("GeoParquet", read_geoparquet),
    ".geoparquet": ("GeoParquet", read_geoparquet),
    ".geojson": ("GeoJSON", read_geojson),
    ".json": ("GeoJSON", read_geojson),
    ".gpkg": ("GeoPackage", read_geopackage),
    ".shp": ("shapefile", read_shapefile),
    ".zip": ("zipped shapefile", read_zipped_shapefile),
    ".csv": ("CSV", read_csv),
    ".tsv": ("CSV", read_csv),
}
SUFFIXES = frozenset(_READERS)
FORMAT_NAMES = ", ".join(dict.fromkeys(name for name, _ in _READERS.values()))


def read_table(path: Path) -> Table:
    format_name, reader = _READERS[path.suffix.lower()]
    try:
        return reader(path)
    except SourceError:
        raise
    except PermissionError as error:
        raise SourceError(
            f"{path.name} cannot be opened. Close it in other programs and check its permissions."
        ) from error
    except Exception as error:
        # GDAL, Arrow, GEOS, PROJ and zipfile each have their own errors for a damaged file.
        raise SourceError(
            f"{path.name} is damaged or is not a {format_name} file. Export it again."
        ) from error
