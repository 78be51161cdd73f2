"""Solved scenarios in the cache."""

import json
from pathlib import Path
from typing import NamedTuple

from walkcore.model.result import Placement, Result
from walkcore.store.connection import reading, writing

_MATCH = "instance = ? AND scenario = ? AND method = ?"


class ResultKey(NamedTuple):
    instance: str
    scenario: str
    method: str


def find_result(path: Path, key: ResultKey) -> Result | None:
    with reading(path) as connection:
        row = connection.execute(f"SELECT result FROM results WHERE {_MATCH}", key).fetchone()
    if row is None:
        return None
    values = json.loads(row[0])
    del values["gap"]  # follows from the score and the bound
    placements = tuple(Placement(**placement) for placement in values["placements"])
    return Result(**{**values, "placements": placements, "notes": (), "cached": True})


def save_result(path: Path, key: ResultKey, result: Result) -> None:
    with writing(path) as connection:
        connection.execute(f"DELETE FROM results WHERE {_MATCH}", key)
        connection.execute(
            "INSERT INTO results VALUES (?, ?, ?, ?)", [*key, json.dumps(result.to_dict())]
        )
