"""GeoParquet, and what any library's GeoDataFrame needs to become a Table."""

import json
from decimal import Decimal
from pathlib import Path

import geopandas
import pyarrow.parquet
from geopandas import GeoDataFrame

from walkcore.sources.formats import guards
from walkcore.sources.formats.damage import parsing
from walkcore.sources.table import Table, numbered_table


def read_geoparquet(path: Path, _wanted: str) -> Table:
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
    return table_of(path, frame.reset_index(named) if named else frame)


def table_of(path: Path, frame: GeoDataFrame) -> Table:
    if frame.crs is not None:
        guards.require_own_crs(path.name, frame.crs.to_wkt())
    values = frame.drop(columns=frame.geometry.name)
    for column in values.columns[values.dtypes == "object"]:
        values[column] = values[column].map(_plain_value)
    return numbered_table(path.name, values, frame.geometry.to_numpy(), frame.crs)


def _plain_value(value: object) -> object:
    """Databases export decimals and raw bytes, which the readers of columns do not expect."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return float(value) if isinstance(value, Decimal) else value
