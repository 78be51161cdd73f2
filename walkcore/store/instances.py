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
from walkcore.model.evaluate import score
from walkcore.model.instance import Facts, Instance, Rules
from walkcore.model.offer import allowed_sites
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.store.connection import reading, writing
from walkcore.store.tables import TABLES, from_tables, to_tables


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

    @property
    def region(self) -> str:
        return self.area.partition("/")[0]


def replace_region(
    path: Path, region: str, fingerprint: str, instances: Sequence[Instance]
) -> None:
    """Swap a region for a new build of it. Results stay only for instances that did not change."""
    prepared = [(i.digest, _summary(region, i), to_tables(i)) for i in instances]
    with writing(path) as connection:
        of_region = "SELECT instance FROM instances WHERE region = ?"
        before = {row[0] for row in connection.execute(of_region, [region]).fetchall()}
        gone = sorted(before - {digest for digest, _, _ in prepared})
        for table in (*TABLES, "results", "instances"):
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
    """By region, then by id, with numbers in their natural order."""
    columns = ("area", "name", "rules", "homes", "sites", "baseline", "digest")
    with reading(path) as connection:
        rows = connection.execute(
            "SELECT area, name, rules, homes, sites, baseline, instance FROM instances "
            "ORDER BY region, try_cast(split_part(area, '/', 2) AS BIGINT), area, rules"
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
    facts: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in json.loads(stored_facts).items()
    }
    return Instance(area, name, rules, facts=Facts(**facts), **from_tables(tables, groups))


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
