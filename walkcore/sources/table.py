"""One layer as its file holds it, with typed access to columns and errors that name the row."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from geopandas import GeoSeries
from numpy.typing import NDArray

from walkcore.errors import SourceError
from walkcore.sources.numerals import NumeralError, parse_numbers, without_unit

_NO = ("", "0", "false", "f", "no", "n", "none", "non", "nein", "faux", "falsch")


def column_key(name: object) -> str:
    """One spelling for "Low Income", "low-income" and "low_income"."""
    return re.sub(r"[\s\-:]+", "_", str(name).strip("\ufeff").strip().lower())


def column_words(name: object) -> str:
    """One spelling for "Lot Sq. Ft.", "lot_sq_ft" and "LotSqFt": its words, parted by spaces."""
    parted = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(name)))
    return " ".join(re.findall(r"[^\W_]+", parted.lower()))


@dataclass(frozen=True)
class Table:
    """`values` and `geometry` share an index: the row numbers that the user sees in the file."""

    file: str
    values: pd.DataFrame
    geometry: GeoSeries
    decimal_mark: str | None = "."  # settles a number such as 1,234; None where nothing does
    notes: list[str] = field(default_factory=list)
    groups: Mapping[str, str] | None = None  # their columns by name, once they are settled

    def __len__(self) -> int:
        return len(self.values)

    def keep(self, rows: NDArray[np.bool_]) -> "Table":
        if rows.all():
            return self
        return replace(self, values=self.values[rows], geometry=self.geometry[rows])

    def find(self, *names: str) -> str | None:
        """The file's own spelling of the first of these columns that it has."""
        for name in names:
            matches = [str(column) for column in self.values if column_key(column) == name]
            if len(matches) > 1 and list(self.values).count(name) == 1:
                return name
            if len(matches) > 1:
                raise SourceError(f"{self.file} has more than one {name} column. Keep one.")
            if matches:
                return matches[0]
        return None

    def column_list(self) -> str:
        return ", ".join(str(name)[:40] for name in self.values.columns[:40]) or "none"

    def text(self, *names: str) -> pd.Series:
        """A column as trimmed text, "" where unknown."""
        column = self.find(*names)
        if column is None:
            return pd.Series("", index=self.values.index, dtype="str")
        return as_text(self.values[column])

    def flags(self, *names: str) -> pd.Series:
        """A column as True or False. Any word but a no is a yes, as in bridge=viaduct."""
        if (column := self.find(*names)) and self.values[column].dtype == bool:
            return self.values[column]
        return ~self.text(*names).str.lower().isin(_NO)

    def amounts(self, *names: str, unit: str = "") -> pd.Series:
        """A column as numbers of 0 or more, NaN where unknown. They may carry the `unit`."""
        column = self.find(*names)
        if column is None:
            return pd.Series(np.nan, index=self.values.index)
        return self.amounts_in(without_unit(self.values[column], unit))

    def amounts_in(self, cells: pd.Series) -> pd.Series:
        column = cells.name
        try:
            numbers = parse_numbers(cells, self.decimal_mark)
        except NumeralError as error:
            self.refuse(error.rows, f"{column} {error}")
        wrong = (numbers < 0) | np.isinf(numbers)
        if wrong.any():
            self.refuse(wrong, f"{column} is {numbers[wrong].iloc[0]:g}. Give 0 or more.")
        return numbers

    def refuse(self, rows: Any, cause: str) -> NoReturn:
        """Stop with a message on the first of the rows that the mask selects."""
        first, *others = self.values.index[np.asarray(rows)]
        more = f" (and {len(others):,} more)" if others else ""
        raise SourceError(f"{self.file}, row {first}{more}: {cause}")

    def note(self, rows: Any, what: str) -> None:
        """Record what was done to the rows that the mask selects, if there are any."""
        labels = self.values.index[np.asarray(rows)]
        if len(labels) == 1:
            self.notes.append(f"{self.file}, row {labels[0]}: {what}.")
        elif len(labels):
            self.notes.append(f"{self.file}, row {labels[0]} and {len(labels) - 1:,} more: {what}.")


def as_text(values: pd.Series) -> pd.Series:
    text = values.astype("str").fillna("").str.replace("\u00a0", " ").str.strip()
    # One gap turns a column of whole numbers into floats.
    return text.str.removesuffix(".0") if pd.api.types.is_float_dtype(values) else text


def numbered_table(file: str, values: pd.DataFrame, shapes: Any, crs: Any) -> Table:
    """A table whose rows count from 1."""
    rows = pd.RangeIndex(1, len(shapes) + 1)
    geometry = GeoSeries(np.asarray(shapes, dtype=object), index=rows, crs=crs)
    return Table(file, pd.DataFrame(values).set_axis(rows), geometry)
