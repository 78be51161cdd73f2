"""A file's rows under the layer's own column names, in its units and with its kinds."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from walkcore.model.categories import USUAL_LOT_M2
from walkcore.sources.census_columns import people_columns
from walkcore.sources.own.census import chosen_groups
from walkcore.sources.own.choices import OwnFile
from walkcore.sources.own.fields import FIELDS, LAYER_FIELDS
from walkcore.sources.own.kinds import categories
from walkcore.sources.table import Table, column_key
from walkcore.sources.units import measures, unitless_size_columns

_READ_AS = {"capacity": "site_capacity", "feature": "kind"}


def converted(table: Table, own: OwnFile) -> Table:
    """`own` is settled. Other columns stay, as they may be tags, unless they look like a field."""
    columns = {name: own.columns[name] for name in LAYER_FIELDS[own.layer] if own.columns[name]}
    chosen = {_READ_AS.get(name, name): table.values[column] for name, column in columns.items()}
    for name, column in columns.items():
        if units := FIELDS[name].units:
            chosen[name] = measures(table, column, units, own.unit)
    if own.layer == "sites" and "area_m2" not in columns:
        chosen["area_m2"] = pd.Series(np.nan, table.values.index)  # so that none is guessed later
        for column in unitless_size_columns(table)[:1]:
            table.notes.append(
                f"{table.file}: {column} is not used, as it names no unit. If it gives the lots’ "
                "sizes, choose it and its unit."
            )
    elif own.layer == "sites" and 0 < chosen["area_m2"].max() < USUAL_LOT_M2:
        table.notes.append(
            f"{table.file}: no lot has {USUAL_LOT_M2:g} m², which most amenities need. Check the "
            "unit of their sizes."
        )
    if own.layer == "amenities":
        chosen["category"] = own.kind or categories(table, own)
    groups = chosen_groups(table, own) if "people" in columns else {}
    chosen |= {f"group {name}": table.amounts_in(table.values[n]) for name, n in groups.items()}
    values = table.values[_other_columns(table, own)].assign(**chosen)
    table = replace(table, values=values, groups={name: f"group {name}" for name in groups})
    return table.keep((values["category"] != "").to_numpy()) if own.layer == "amenities" else table


def _other_columns(table: Table, own: OwnFile) -> list[str]:
    fields = LAYER_FIELDS[own.layer]
    taken = "|".join(spelling for name in fields for spelling in FIELDS[name].spellings)
    used = {*own.columns.values(), *people_columns(list(map(str, table.values)))}
    return [
        name
        for name in table.values
        if name not in used and not re.fullmatch(taken, column_key(name))
    ]
