"""Choosing and stacking the rows of the model's tables: places, joins, streets and lines."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar, cast

import numpy as np

from walkcore.model.arrays import Texts
from walkcore.model.instance import Lines

Rows = TypeVar("Rows")


def take(table: Rows, rows: Any) -> Rows:
    """Some rows of a table, by number or by a flag for each."""
    return cast("Rows", _taken(table, rows))


def stacked(tables: Sequence[Rows]) -> Rows:
    """The rows of several tables of one kind, in order."""
    return cast("Rows", _stacked(tables))


def one_text(text: str) -> Texts:
    return np.array([text], dtype=object)


def _taken(table: Any, rows: Any) -> Any:
    if isinstance(table, np.ndarray):
        return table[rows]
    if isinstance(table, Mapping):
        return {name: column[rows] for name, column in table.items()}
    if isinstance(table, Lines):
        first, sizes = table.starts[:-1][rows], np.diff(table.starts)[rows]
        starts = np.r_[0, sizes.cumsum()]
        points = np.arange(starts[-1]) + np.repeat(first - starts[:-1], sizes)
        return Lines(starts, table.lon[points], table.lat[points])
    return replace(table, **{f.name: _taken(getattr(table, f.name), rows) for f in fields(table)})


def _stacked(tables: Sequence[Any]) -> Any:
    first = tables[0]
    if isinstance(first, np.ndarray):
        return np.concatenate(tables)
    if isinstance(first, Mapping):
        return {name: _stacked([table[name] for table in tables]) for name in first}
    columns = {f.name: _stacked([getattr(t, f.name) for t in tables]) for f in fields(first)}
    if isinstance(first, Lines):
        columns["starts"] = np.r_[0, np.concatenate([np.diff(t.starts) for t in tables]).cumsum()]
    return replace(first, **columns)
