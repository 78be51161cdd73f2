"""The rows that the user keeps, by the values of some columns."""

from collections.abc import Mapping, Sequence

import numpy as np

from walkcore.errors import did_you_mean, shortened
from walkcore.sources.own.choices import ChoiceError
from walkcore.sources.table import Table, as_text
from walkcore.sources.wording import some_of


def filtered(table: Table, where: Mapping[str, Sequence[str]]) -> Table:
    """A row stays if each of these columns has one of its values, in any letter case."""
    if not where:
        return table
    kept = np.ones(len(table), dtype=bool)
    for column, values in where.items():
        written = as_text(table.values[column])
        cells, wanted = written.str.casefold(), [value.strip().casefold() for value in values]
        present = set(cells.unique())
        for value, plain in zip(values, wanted, strict=True):
            if plain not in present:
                raise ChoiceError(
                    f"No row of {table.file} has “{shortened(value)}” in {column}."
                    f"{did_you_mean(plain, present)} It has: "
                    f"{some_of(written.value_counts().index)}.",
                    "where",
                )
        kept &= cells.isin(wanted).to_numpy()
    rule = " and ".join(f"{name} is {' or '.join(values)}" for name, values in where.items())
    if not kept.any():
        raise ChoiceError(f"{table.file} has no row where {rule}.", "where")
    table.notes.append(f"{table.file}: only rows where {rule} ({kept.sum():,} of {len(kept):,}).")
    return table.keep(kept)
