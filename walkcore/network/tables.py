"""Column tables: dataclasses of equally long arrays, and choosing and stacking their rows."""

from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from walkcore.arrays import Floats, Ints, Texts

Geometries = NDArray[Any]  # of Shapely's

Rows = TypeVar("Rows")


def optional_column(unknown: str | float) -> Any:
    """A column that a table may be made without. Every row then holds `unknown`.

    This is all that a new column needs: the cache adds it, and older regions load without it.
    """
    return field(default=None, kw_only=True, metadata={"unknown": unknown})


def unstored(default: Any) -> Any:
    """A field that is in no cache, place file or digest, as it follows from those that are."""
    return field(default=default, kw_only=True, metadata={"unstored": True})


def stored_fields(table: Any) -> list["Field[Any]"]:
    return [column for column in fields(table) if "unstored" not in column.metadata]


class Table:
    """A dataclass of arrays with one entry for each row. Its first field is such an array."""

    def __post_init__(self) -> None:
        columns = fields(self)  # type: ignore[arg-type]
        for column in columns:
            if "unknown" in column.metadata and getattr(self, column.name) is None:
                unknown, rows = column.metadata["unknown"], len(getattr(self, columns[0].name))
                values = np.full(rows, unknown, dtype=object if isinstance(unknown, str) else None)
                object.__setattr__(self, column.name, values)


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i runs through the points `starts[i]:starts[i + 1]`."""

    starts: Ints
    lon: Floats
    lat: Floats


@dataclass(frozen=True, eq=False)
class Shapes(Table):
    """Points, lines and polygons. Something in several parts has a row for each."""

    kind: Texts
    id: Texts  # of a home or a lot, and otherwise ""
    name: Texts  # a home's is its address
    use: Texts
    dimension: Ints  # 0 for a point, 1 for a line, 2 for a polygon
    # Shape i has the rings `first_ring[i]:first_ring[i + 1]`. Any after the first are holes.
    first_ring: Ints
    rings: Lines
    barrier: Texts = optional_column("")  # "yes" or "no"; release 2 did not store it

    def __len__(self) -> int:
        return len(self.kind)


def take(table: Rows, rows: Any) -> Rows:
    """Some rows of a table, by number or by a flag for each."""
    return cast("Rows", _taken(table, rows))


def stacked(tables: Sequence[Rows]) -> Rows:
    """The rows of several tables of one kind, in order."""
    return cast("Rows", _stacked(tables))


def one_text(text: str) -> Texts:
    return np.array([text], dtype=object)


def least_of_each(group: Ints, *keys: NDArray[Any]) -> Ints:
    """For each group in order, its row with the least keys. The first of a tie is taken."""
    order = np.lexsort((*reversed(keys), group))
    return np.asarray(order[np.diff(group[order], prepend=-1) != 0])


def ranges(begin: Ints, size: Ints) -> tuple[Ints, Ints]:
    """For runs of `size` numbers from `begin`: the run that each number is in, and the number."""
    run = np.repeat(np.arange(len(begin)), size)
    return run, np.arange(len(run)) - np.repeat(np.cumsum(size) - size - begin, size)


def _taken(table: Any, rows: Any) -> Any:
    if isinstance(table, np.ndarray):
        return table[rows]
    if isinstance(table, Mapping):
        return {name: column[rows] for name, column in table.items()}
    if isinstance(table, Lines):
        first, sizes = table.starts[:-1][rows], np.diff(table.starts)[rows]
        points = ranges(first, sizes)[1]
        return Lines(np.r_[0, sizes.cumsum()], table.lon[points], table.lat[points])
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
