"""Regions and their instances in the cache."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from walkcore.errors import UnknownAreaError
from walkcore.model.data_report import DataReport
from walkcore.model.evaluate import score
from walkcore.model.instance import Facts, Instance, Lines, Rules
from walkcore.model.offer import allowed_sites
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.store.connection import reading, writing
from walkcore.store.tables import TABLES, from_tables, to_lines, to_tables

# A region's only area may be called "all" too.
_IS_WHOLE = "area = region || '/all' AND count(DISTINCT area) OVER (PARTITION BY region) > 1"


@dataclass(frozen=True, kw_only=True)
class Area:
    """One stored area under one set of rules, with the figures of the default scenario."""

    area: str  # REGION/ID
    name: str
    rules: Rules
    homes: int
    sites: int
    baseline: float | None  # None where there are no homes
    digest: str  # changes when the area's content does
    few_lots: bool = False  # so that street corners are its sites by default

    @property
    def region(self) -> str:
        return self.area.partition("/")[0]


def replace_region(
    path: Path, region: str, fingerprint: str, instances: Sequence[Instance]
) -> None:
    """Swap a region for a new build of it. Results stay only for instances that did not change."""
    prepared = [(i.digest, _summary(region, i), to_tables(i)) for i in instances]
    with writing(path) as connection:
        for table, rows in prepared[0][2].items() if prepared else ():
            connection.register("incoming", rows)
            _add_missing_columns(connection, table)  # DuckDB cannot alter a table after a delete
        of_region = "SELECT instance FROM instances WHERE region = ?"
        before = {row[0] for row in connection.execute(of_region, [region]).fetchall()}
        gone = sorted(before - {digest for digest, _, _ in prepared})
        for table in (*TABLES, "results", "standings", "instances"):
            connection.execute(f"DELETE FROM {table} WHERE instance IN ?::VARCHAR[]", [gone])
        for digest, summary, tables in prepared:
            if digest not in before:
                _insert(connection, digest, summary, tables)
        connection.execute("DELETE FROM regions WHERE region = ?", [region])
        now = datetime.now(UTC).replace(tzinfo=None)
        connection.execute("INSERT INTO regions VALUES (?, ?, ?)", [region, fingerprint, now])


def fingerprints(path: Path) -> dict[str, str]:
    """Each stored region, with the fingerprint of the files that it was built from."""
    with reading(path) as connection:
        return dict(connection.execute("SELECT region, fingerprint FROM regions").fetchall())


def stored_areas(path: Path) -> list[Area]:
    """By region, then by id, with numbers in their natural order. Wholes are not among them."""
    return _areas(path, f"NOT ({_IS_WHOLE})")


def stored_whole(path: Path, region: str) -> Area | None:
    """REGION/all, where that joins several areas into one."""
    return next(iter(_areas(path, f"region = ? AND {_IS_WHOLE}", region)), None)


def _areas(path: Path, condition: str, *values: str) -> list[Area]:
    columns = ("area", "name", "rules", "homes", "sites", "baseline", "digest", "few_lots")
    with reading(path) as connection:
        rows = connection.execute(
            "SELECT area, name, rules, homes, sites, baseline, instance, "
            "few_lots FROM instances "
            f"QUALIFY {condition} "
            "ORDER BY region, try_cast(split_part(area, '/', 2) AS BIGINT), area, rules",
            values,
        ).fetchall()
    return [Area(**dict(zip(columns, row, strict=True))) for row in rows]


@lru_cache(maxsize=8)
def load_instance(path: Path, digest: str) -> Instance:
    """The digest names the content, so a remembered instance is never out of date."""
    with reading(path) as connection:
        found = connection.execute(
            "SELECT area, name, rules, facts, groups FROM instances WHERE instance = ?", [digest]
        ).fetchall()
        if not found:
            raise UnknownAreaError("The area was rebuilt just now. Try again.")
        tables = {
            table: connection.sql(f"FROM {table} WHERE instance = ?", params=[digest])
            .to_arrow_table()
            .sort_by("position")
            for table in TABLES
        }
    area, name, rules, stored_facts, groups = found[0]
    parts = from_tables(tables, groups)
    facts = _facts(stored_facts)
    return Instance.stored_as(digest, area=area, name=name, rules=rules, facts=facts, **parts)


def load_facts(path: Path, areas: Sequence[Area]) -> dict[str, Facts]:
    """By area, without the cost of loading each instance."""
    with reading(path) as connection:
        query = "SELECT area, facts FROM instances WHERE instance IN ?::VARCHAR[]"
        rows = connection.execute(query, [[area.digest for area in areas]]).fetchall()
    return {area: _facts(stored) for area, stored in rows}


def load_boundaries(path: Path, areas: Sequence[Area]) -> dict[str, Lines]:
    """By area, without the cost of loading each instance."""
    with reading(path) as connection:
        query = "FROM boundaries WHERE instance IN ?::VARCHAR[] ORDER BY position"
        rings = connection.sql(query, params=[[area.digest for area in areas]]).to_arrow_table()
    owner = rings["instance"].to_numpy()
    return {area.area: to_lines(rings.filter(owner == area.digest)) for area in areas}


def _facts(stored: str) -> Facts:
    values: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in json.loads(stored).items()
    }
    return Facts(report=DataReport.from_dict(values.pop("report")), **values)


def _summary(region: str, instance: Instance) -> list[Any]:
    default = Scenario(instance.area, rules=instance.rules)
    return [
        region,
        instance.area,
        instance.name,
        instance.rules,
        len(instance.homes),
        int(allowed_sites(instance, default).any(axis=0).sum()),
        score(make_problem(instance, default), ()) if len(instance.homes) else None,
        instance.facts.corners_by_default,
        json.dumps(asdict(instance.facts)),
        sorted(instance.homes.groups),
    ]


def _insert(
    connection: DuckDBPyConnection, digest: str, summary: list[Any], tables: dict[str, Any]
) -> None:
    connection.execute(
        f"INSERT INTO instances VALUES (?{', ?' * len(summary)})", [digest, *summary]
    )
    for table, rows in tables.items():
        connection.register("incoming", rows)
        connection.execute(
            f"INSERT INTO {table} BY NAME SELECT ? AS instance, * FROM incoming", [digest]
        )


def _add_missing_columns(connection: DuckDBPyConnection, table: str) -> None:
    stored, incoming = connection.table(table).columns, connection.table("incoming")
    for name, kind in zip(incoming.columns, incoming.types, strict=True):
        if name not in stored:
            connection.execute(f'ALTER TABLE {table} ADD COLUMN "{name}" {kind}')
