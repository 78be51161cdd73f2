"""GeoParquet, GeoPackage and shapefiles.

GDAL picks a driver by content, and some drivers open other files or URLs. So it only sees copies,
alone in a folder under fixed names, whose first bytes are those of the expected format.
"""

import json
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import geopandas
import pyarrow.parquet
import pyogrio
from geopandas import GeoDataFrame

from walkcore.errors import SourceError
from walkcore.sources.formats import guards
from walkcore.sources.formats.damage import damaged, parsing
from walkcore.sources.table import Table, numbered_table

_SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
_PARTS = {
    ".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"),
    ".gpkg": (".gpkg", ".gpkg-wal"),  # holds the latest edits while QGIS has the file open
}


def file_parts(path: Path) -> list[Path]:
    """The file, and those beside it that belong to it."""
    if path.suffix.lower() not in _PARTS:
        return [path]
    names = {path.stem.lower() + suffix for suffix in _PARTS[path.suffix.lower()]}
    return sorted(file for file in path.parent.iterdir() if file.name.lower() in names)


def read_geoparquet(path: Path, _layer: str) -> Table:
    with path.open("rb") as file, parsing(path, "GeoParquet"):
        facts = pyarrow.parquet.read_metadata(file)
        guards.require_few_rows(path.name, facts.num_rows)
        sizes = [facts.row_group(group).total_byte_size for group in range(facts.num_row_groups)]
        guards.require_small_content(path.name, sum(sizes))
        for column in json.loads(facts.metadata[b"geo"])["columns"].values():
            guards.require_own_crs(path.name, str(column.get("crs")))
        frame = geopandas.read_parquet(file)
    # pandas saves a named index, such as osmnx's ids, apart from the columns.
    named = [name for name in frame.index.names if name and name not in frame]
    return _table(path, frame.reset_index(named) if named else frame)


def read_geopackage(path: Path, layer: str) -> Table:
    with _scratch_copy(".gpkg") as copy:
        _copy_parts(path, copy)
        if not _has_signature(copy):
            raise damaged(path, "GeoPackage")
        with parsing(path, "GeoPackage"):
            guards.require_own_tables(path.name, copy)
            names = [name for name, geometry in pyogrio.list_layers(copy) if geometry]
        layer = _choose(path, names, layer, "layer")
        with parsing(path, "GeoPackage"):
            facts = pyogrio.read_info(copy, layer=layer)
            guards.require_few_rows(path.name, facts["features"])
            frame = pyogrio.read_dataframe(copy, layer=layer, fid_as_index=True, on_invalid="fix")
        # A column called id is often the table's key, which GDAL does not list as a column.
        if facts["fid_column"].lower() == "id":
            frame["id"] = frame.index
    return _table(path, frame)


def read_shapefile(path: Path, _layer: str) -> Table:
    with _scratch_copy(".shp") as copy:
        _copy_parts(path, copy)
        return _shapefile_table(path, copy)


def read_zipped_shapefile(path: Path, layer: str) -> Table:
    with parsing(path, "zipped shapefile"):
        archive = ZipFile(path)
    with archive, _scratch_copy(".shp") as copy:
        guards.require_small_archive(path.name, archive)
        members = {name.lower(): name for name in archive.namelist() if "__MACOSX" not in name}
        stems = [name.removesuffix(".shp") for name in members if name.endswith(".shp")]
        stem = _choose(path, stems, layer, "shapefile")
        for suffix in _PARTS[".shp"]:
            if member := members.get(stem + suffix):
                with (
                    parsing(path, "zipped shapefile"),
                    archive.open(member) as packed,
                    copy.with_suffix(suffix).open("wb") as part,
                ):
                    shutil.copyfileobj(packed, part)
        return _shapefile_table(path, copy)


@contextmanager
def _scratch_copy(suffix: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks would name the copy
        yield Path(folder, "layer" + suffix)


def _copy_parts(path: Path, copy: Path) -> None:
    for part in file_parts(path):
        shutil.copyfile(part, copy.with_suffix(part.suffix.lower()))


def _has_signature(copy: Path) -> bool:
    signature = _SIGNATURES[copy.suffix]
    with copy.open("rb") as file:
        return file.read(len(signature)) == signature


def _shapefile_table(path: Path, copy: Path) -> Table:
    format_name = "shapefile" if path.suffix.lower() == ".shp" else "zipped shapefile"
    if not _has_signature(copy):
        raise damaged(path, format_name)
    if missing := [part for part in (".shx", ".dbf") if not copy.with_suffix(part).exists()]:
        raise SourceError(
            f"{path.name} lacks its {' and '.join(missing)} file. A shapefile is several files "
            "of one name: copy them all."
        )
    with copy.open("rb") as file:
        declared_size = 2 * int.from_bytes(file.read(28)[24:], "big")
    if copy.stat().st_size < declared_size:  # GDAL would give the lost rows no geometry
        raise damaged(path, format_name)
    with parsing(path, format_name):
        guards.require_few_rows(path.name, pyogrio.read_info(copy)["features"])
        frame = pyogrio.read_dataframe(copy, on_invalid="fix")
    if not isinstance(frame, GeoDataFrame):  # its header gives no kind of shape
        raise damaged(path, format_name)
    return _table(path, frame)


def _choose(path: Path, names: list[str], layer: str, what: str) -> str:
    """The only one of the file's contents, or the one named after the layer."""
    chosen = [name for name in names if PurePosixPath(name.lower()).name == layer] or names
    if not chosen:
        raise SourceError(f"{path.name} holds no {what} with geometry.")
    if len(chosen) > 1:
        raise SourceError(
            f"{path.name} holds more than one {what} ({', '.join(names)}). "
            f"Keep one, or name one {layer}."
        )
    return chosen[0]


def _plain_value(value: object) -> object:
    """Databases export decimals and raw bytes, which the readers of columns do not expect."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return float(value) if isinstance(value, Decimal) else value


def _table(path: Path, frame: GeoDataFrame) -> Table:
    if frame.crs is not None:
        guards.require_own_crs(path.name, frame.crs.to_wkt())
    values = frame.drop(columns=frame.geometry.name)
    for column in values.columns[values.dtypes == "object"]:
        values[column] = values[column].map(_plain_value)
    return numbered_table(path.name, values, frame.geometry.to_numpy(), frame.crs)
