"""Named scenarios in the cache."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from duckdb import DuckDBPyConnection

from walkcore.errors import ScenarioError, did_you_mean
from walkcore.model.saved import LONGEST_NAME, SavedScenario
from walkcore.store.connection import reading, writing


def saved_scenarios(path: Path) -> list[SavedScenario]:
    """The newest first."""
    with reading(path) as connection:
        return list(_all(connection).values())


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
    """The names that were added. Nothing is overwritten: a name that is taken gains a number."""
    added = []
    with writing(path) as connection:
        known = _all(connection)
        for saved in reversed(incoming):  # so that a list keeps its order
            saved = _tidied(replace(saved, name=saved.name.strip() or "Imported"))
            for number in count(1):
                name = saved.name if number == 1 else f"{saved.name[: LONGEST_NAME - 8]} ({number})"
                if name not in known:
                    known[name] = replace(saved, name=name)
                    _put(connection, known[name])
                    added.append(name)
                if known[name] == replace(saved, name=name):
                    break
    return added[::-1]


def _all(connection: DuckDBPyConnection) -> dict[str, SavedScenario]:
    rows = connection.execute(
        "SELECT name, document FROM scenarios ORDER BY saved_at DESC, rowid DESC"
    ).fetchall()
    return {name: SavedScenario.from_dict(json.loads(document)) for name, document in rows}


def _named(connection: DuckDBPyConnection, name: str) -> SavedScenario:
    if name not in (known := _all(connection)):
        raise ScenarioError(f"No saved scenario is called {name!r}.{did_you_mean(name, known)}")
    return known[name]


def _check_free(connection: DuckDBPyConnection, name: str) -> None:
    if connection.execute("FROM scenarios WHERE name = ?", [name]).fetchall():
        raise ScenarioError(f"A saved scenario is already called {name!r}.")


def _put(connection: DuckDBPyConnection, saved: SavedScenario) -> None:
    now = datetime.now(UTC).replace(tzinfo=None)
    connection.execute("DELETE FROM scenarios WHERE name = ?", [saved.name])
    connection.execute(
        "INSERT INTO scenarios VALUES (?, ?, ?)", [saved.name, now, json.dumps(saved.to_dict())]
    )


def _tidied(saved: SavedScenario) -> SavedScenario:
    if not (name := " ".join(saved.name.split())):
        raise ScenarioError("Give the scenario a name.")
    return replace(saved, name=name)
