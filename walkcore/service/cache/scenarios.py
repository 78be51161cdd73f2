"""Named scenarios in the cache."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from walkcore.errors import ScenarioError, did_you_mean, quoted
from walkcore.model.saved import LONGEST_NAME, SavedScenario
from walkcore.service.cache.connection import reading, writing


def saved_scenarios(path: Path) -> list[SavedScenario]:
    """The newest first."""
    with reading(path) as connection:
        return _all(connection)


def find_scenario(path: Path, name: str) -> SavedScenario:
    with reading(path) as connection:
        return _named(connection, name)


def save_scenario(path: Path, saved: SavedScenario, *, overwrite: bool = False) -> None:
    saved = _tidied(saved)
    with writing(path) as connection:
        if not overwrite:
            _check_free(connection, saved.name)
        _put(connection, saved)


def rename_scenario(path: Path, name: str, new_name: str, notes: str) -> None:
    with writing(path) as connection:
        saved = _tidied(replace(_named(connection, name), name=new_name, notes=notes))
        if saved.name != name:
            _check_free(connection, saved.name)
        connection.execute(
            "UPDATE scenarios SET name = ?, document = ? WHERE name = ?",
            [saved.name, json.dumps(saved.to_dict()), name],
        )


def delete_scenario(path: Path, name: str) -> None:
    with writing(path) as connection:
        _named(connection, name)
        connection.execute("DELETE FROM scenarios WHERE name = ?", [name])


def import_scenarios(path: Path, incoming: Sequence[SavedScenario]) -> list[str]:
    with writing(path) as connection:
        return add_scenarios(connection, incoming)


def add_scenarios(connection: DuckDBPyConnection, incoming: Sequence[SavedScenario]) -> list[str]:
    """The names that were added. Nothing is overwritten: a name that is taken gains a number."""
    # Reversed, so that a list keeps its order.
    named = [_tidied(replace(s, name=s.name.strip() or "Imported")) for s in reversed(incoming)]
    new = list(_under_free_names(named, _all(connection)))
    names = [saved.name for saved in new]
    _insert(connection, names, [json.dumps(saved.to_dict()) for saved in new])
    return names[::-1]


def _all(connection: DuckDBPyConnection) -> list[SavedScenario]:
    query = "SELECT document FROM scenarios ORDER BY saved_at DESC, rowid DESC"
    return [_parsed(document) for (document,) in connection.execute(query).fetchall()]


def _under_free_names(
    incoming: Sequence[SavedScenario], stored: Sequence[SavedScenario]
) -> Iterator[SavedScenario]:
    """Those that are not yet stored, under their name or under a numbered one."""
    content_of = {saved.name: _content(saved) for saved in stored}
    # For each stem of numbered names: the next number, and what the earlier ones hold.
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(2))
    numbered: dict[str, set[str]] = defaultdict(set)
    for saved in incoming:
        name, stem, content = saved.name, saved.name[: LONGEST_NAME - 8], _content(saved)
        if name in content_of and content in numbered[stem]:
            continue
        while content_of.get(name, content) != content:
            name = f"{stem} ({next(numbers[stem])})"
            numbered[stem].add(content_of.get(name, content))
        if name not in content_of:
            content_of[name] = content
            yield replace(saved, name=name)


def _content(saved: SavedScenario) -> str:
    return json.dumps(saved.to_dict() | {"name": ""}, sort_keys=True)


def _parsed(document: str) -> SavedScenario:
    return SavedScenario.from_dict(json.loads(document))


def _names(connection: DuckDBPyConnection) -> set[str]:
    return {name for (name,) in connection.execute("SELECT name FROM scenarios").fetchall()}


def _named(connection: DuckDBPyConnection, name: str) -> SavedScenario:
    if name not in (names := _names(connection)):
        near = did_you_mean(name, sorted(names))
        raise ScenarioError(f"No saved scenario is called {quoted(name)}.{near}")
    query = "SELECT document FROM scenarios WHERE name = ?"
    [(document,)] = connection.execute(query, [name]).fetchall()
    return _parsed(document)


def _check_free(connection: DuckDBPyConnection, name: str) -> None:
    if connection.execute("FROM scenarios WHERE name = ?", [name]).fetchall():
        raise ScenarioError(f"A saved scenario is already called {name!r}.")


def _put(connection: DuckDBPyConnection, saved: SavedScenario) -> None:
    connection.execute("DELETE FROM scenarios WHERE name = ?", [saved.name])
    _insert(connection, [saved.name], [json.dumps(saved.to_dict())])


def _insert(connection: DuckDBPyConnection, names: list[str], documents: list[str]) -> None:
    columns = {"name": pa.array(names, pa.string()), "document": pa.array(documents, pa.string())}
    connection.register("incoming", pa.table(columns))
    now = datetime.now(UTC).replace(tzinfo=None)
    connection.execute("INSERT INTO scenarios SELECT name, ?, document FROM incoming", [now])


def _tidied(saved: SavedScenario) -> SavedScenario:
    if not (name := " ".join(saved.name.split())):
        raise ScenarioError("Give the scenario a name.")
    return replace(saved, name=name)
