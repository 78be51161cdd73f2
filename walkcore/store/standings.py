"""Each area's line of the overview, read and written for a whole region at once."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from walkcore.store.connection import reading, writing

_MATCH = "instance IN ?::VARCHAR[] AND question = ?"


def find_standings(path: Path, digests: Sequence[str], question: str) -> dict[str, dict[str, Any]]:
    with reading(path) as connection:
        query = f"SELECT instance, standing FROM standings WHERE {_MATCH}"
        rows = connection.execute(query, [list(digests), question]).fetchall()
    return {digest: json.loads(standing) for digest, standing in rows}


def save_standings(path: Path, standings: Mapping[str, dict[str, Any]], question: str) -> None:
    with writing(path) as connection:
        connection.execute(f"DELETE FROM standings WHERE {_MATCH}", [list(standings), question])
        rows = [[digest, question, json.dumps(values)] for digest, values in standings.items()]
        connection.executemany("INSERT INTO standings VALUES (?, ?, ?)", rows)
