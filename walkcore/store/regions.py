"""Regions in the cache: storing a build, and the record of how it was made."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from walkcore.model.evaluate import score
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites
from walkcore.model.problem import make_problem
from walkcore.model.revision import BUILD_REVISION, catalogue_digest
from walkcore.model.scenario import Scenario
from walkcore.model.scenery import Shapes
from walkcore.store.connection import reading, writing
from walkcore.store.scenery import shapes_table
from walkcore.store.tables import TABLES, to_tables


@dataclass(frozen=True)
class BuildRecord:
    """How a stored region was built. Release 1 recorded only the fingerprint."""

    fingerprint: str  # of the source's files
    revision: int = 1
    catalogue: str = ""
    source: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_outdated(self) -> bool:
        """Whether a rebuild would improve it. A later version's build is left alone."""
        if self.revision != BUILD_REVISION:
            return self.revision < BUILD_REVISION
        return self.catalogue != catalogue_digest()


def build_records(path: Path) -> dict[str, BuildRecord]:
    """By region."""
    with reading(path) as connection:
        rows = connection.execute("FROM regions ORDER BY region").fetchall()
    records = {}
    for region, fingerprint, _built_at, *since_schema_2 in rows:
        if any(since_schema_2):
            revision, catalogue, source = since_schema_2
            records[region] = BuildRecord(fingerprint, revision, catalogue, json.loads(source))
        else:
            records[region] = BuildRecord(fingerprint)
    return records


def replace_region(
    path: Path,
    region: str,
    fingerprint: str,
    instances: Iterable[Instance],
    *,
    scenery: Mapping[str, Shapes] = MappingProxyType({}),
    source: Mapping[str, Any] = MappingProxyType({}),
    built_by: tuple[int, str] | None = None,
) -> None:
    """Swap a region for a new build of it. Results stay only for instances that did not change.

    `scenery` is keyed by the names that the instances' facts give it. `built_by` is the revision
    and the catalogue of a build that was made elsewhere.
    """
    summaries, tables = {}, {}
    for instance in instances:
        summaries[instance.digest] = _summary(region, instance)
        tables[instance.digest] = to_tables(instance)
        del instance  # a whole city's is large
    shapes = {name: shapes_table(drawn) for name, drawn in scenery.items()}
    now = datetime.now(UTC).replace(tzinfo=None)
    revision, catalogue = built_by or (BUILD_REVISION, catalogue_digest())
    record = [region, fingerprint, now, revision, catalogue, json.dumps({**source})]
    with writing(path, building=True) as connection:
        # First, as DuckDB cannot alter a table after a delete from it.
        _add_missing_columns(connection, next(iter(tables.values()), {}))
        before = _stored(connection, "instance", "instances", region)
        gone = sorted(before - tables.keys())
        for table in (*TABLES, "results", "standings"):
            connection.execute(f"DELETE FROM {table} WHERE instance IN ?::VARCHAR[]", [gone])
        for table in ("instances", "regions"):
            connection.execute(f"DELETE FROM {table} WHERE region = ?", [region])
        for digest, summary in summaries.items():
            connection.execute(f"INSERT INTO instances VALUES (?{', ?' * 10})", [digest, *summary])
        if new := [digest for digest in tables if digest not in before]:
            for table in TABLES:
                _insert(connection, table, {digest: tables[digest].pop(table) for digest in new})
        _replace_scenery(connection, region, shapes)
        connection.execute("INSERT INTO regions VALUES (?, ?, ?, ?, ?, ?)", record)


def _summary(region: str, instance: Instance) -> list[Any]:
    default = Scenario(instance.area, rules=instance.rules)
    allowed = allowed_sites(instance, default)
    none = np.zeros_like(allowed)
    return [
        region,
        instance.area,
        instance.name,
        instance.rules,
        len(instance.homes),
        int(allowed.any(axis=0).sum()),
        score(make_problem(instance, default, none), ()) if len(instance.homes) else None,
        instance.facts.corners_by_default,
        json.dumps(asdict(instance.facts)),
        sorted(instance.homes.groups),
    ]


def _stored(connection: DuckDBPyConnection, column: str, table: str, region: str) -> set[str]:
    query = f"SELECT DISTINCT {column} FROM {table} WHERE region = ?"
    return {digest for (digest,) in connection.execute(query, [region]).fetchall()}


def _add_missing_columns(connection: DuckDBPyConnection, tables: Mapping[str, Any]) -> None:
    for table, rows in tables.items():
        stored, incoming = connection.table(table).columns, connection.from_arrow(rows)
        for name, kind in zip(incoming.columns, incoming.types, strict=True):
            if name not in stored:
                connection.execute(f'ALTER TABLE {table} ADD COLUMN "{name}" {kind}')


def _insert(connection: DuckDBPyConnection, table: str, by_instance: Mapping[str, Any]) -> None:
    """All at once, since a statement costs more than an area's rows do."""
    parts = [_of_instance(digest, rows) for digest, rows in by_instance.items()]
    joined = pa.concat_tables(parts, promote_options="permissive")
    # DuckDB keeps what is registered until the commit, but a generator ends up empty.
    batches = (batch for batch in joined.to_batches())
    connection.register("incoming", pa.RecordBatchReader.from_batches(joined.schema, batches))
    connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")


def _of_instance(digest: str, rows: Any) -> Any:
    same = pa.DictionaryArray.from_arrays(np.zeros(rows.num_rows, np.int8), [digest])
    return rows.append_column("instance", same)


def _replace_scenery(
    connection: DuckDBPyConnection, region: str, tables: Mapping[str, Any]
) -> None:
    before = _stored(connection, "scenery", "scenery", region)
    for name in before - tables.keys():
        connection.execute("DELETE FROM scenery WHERE region = ? AND scenery = ?", [region, name])
    for name in sorted(tables.keys() - before):
        connection.register("incoming", tables[name])
        connection.execute(
            "INSERT INTO scenery BY NAME SELECT ? AS region, ? AS scenery, * FROM incoming",
            [region, name],
        )
