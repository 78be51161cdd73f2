"""A census table of the user's own: one row for each zone, and the groups that are taken."""

import re
from dataclasses import replace

import pandas as pd
import shapely

from walkcore.ingest.own.choices import ChoiceError, OwnFile
from walkcore.ingest.tables.columns import HOME_COLUMNS
from walkcore.ingest.tables.groups import (
    candidate_groups,
    counts_some_of,
    note_other_numbers,
    people_columns,
    year_in,
)
from walkcore.ingest.tables.labels import spelling
from walkcore.ingest.tables.table import Table, as_text, column_key, some_of

MOST_GUESSED_GROUPS = 20

_VARIABLE = re.compile("(?i)variable|year|indicator|characteristic|measure|categor|sex|age|time")
_TOTAL = re.compile("(estimate )?(total|all|t|both|insgesamt)( (population|persons|ages|sexes))?")


def one_row_each(table: Table, people: str) -> Table:
    """A long table has a row for each zone and variable, or year. Its rows must not be summed."""
    shapes = table.geometry.to_numpy()
    zones = pd.Series(pd.factorize(shapely.to_wkb(shapes))[0], table.values.index)
    repeated = zones.duplicated(keep=False)
    repeated_outlines = repeated & (shapely.area(shapes) > 0)
    if not repeated_outlines.any() and repeated.mean() <= 0.5:  # two homes may share a point
        return table
    variables = _variables(table, zones, people)
    for name, cells in variables.items():
        if cells.str.fullmatch("(19|20)[0-9]{2}").all():
            table.notes.append(f"{table.file}: of the years in {name}, {cells.max()} is used.")
            return one_row_each(table.keep((cells == cells.max()).to_numpy()), people)
    for name, cells in variables.items():
        if total := _total_among(list(cells.unique())):
            table.notes.append(f"{table.file}: the people are the rows where {name} is {total}.")
            return one_row_each(_widened(table, zones, cells, total, people), people)
    if not variables and not repeated_outlines.any():
        return table
    rows = some_of(zones.index[zones == zones[repeated].iloc[0]])
    advice = "Keep one row for each zone."
    for name, cells in list(variables.items())[:1]:
        advice = f"Keep the rows that count everybody, by {name}: {some_of(cells.unique())}."
    raise ChoiceError(
        f"{table.file} repeats its zones, as in rows {rows}, so its people would be counted more "
        f"than once. {advice}",
        "where",
    )


def group_choices(table: Table, own: OwnFile) -> tuple[dict[str, str], list[str]]:
    """The likely groups' columns by name, and the other columns of numbers."""
    people, taken = own.columns["people"], [name for name in own.columns.values() if name]
    further = replace(table, values=table.values.drop(columns=taken))
    names = [str(name) for name in table.values]
    counts = table.amounts_in(table.values[people].rename("people"))
    return candidate_groups(further, counts, names, year_in(people))


def chosen_groups(table: Table, own: OwnFile) -> dict[str, str]:
    """Their columns by name: the user's pick, or else the likely ones if they are few."""
    if own.groups is not None:
        return _picked(table, own, dict(own.groups))
    likely, others = group_choices(table, own)
    if len(likely) <= MOST_GUESSED_GROUPS:
        note_other_numbers(table, others)
        return likely
    table.notes.append(
        f"{table.file} has {len(likely):,} columns that could be groups, so none is used until "
        f"you pick among them: {some_of(likely.values())}."
    )
    return {}


def _picked(table: Table, own: OwnFile, names: dict[str, str]) -> dict[str, str]:
    people = table.amounts_in(table.values[own.columns["people"]])
    groups: dict[str, str] = {}
    for given, name in names.items():
        column = given if given in table.values else table.find(column_key(given))
        if column is None:
            raise ChoiceError(
                f"{table.file} has no column {given!r}. Its columns are: {table.column_list()}.",
                "groups",
            )
        counts, key = table.amounts_in(table.values[column]), column_key(name.strip() or column)
        if counts.any() and not counts_some_of(counts, people, may_be_share=False):
            raise ChoiceError(
                f"{column} cannot be a group, as it is often more than the people.", "groups"
            )
        if key in (*groups, *HOME_COLUMNS, "geometry", "centre", "estimated"):
            raise ChoiceError(f"The name {key} is taken. Give that group another.", "groups")
        groups[key] = column
    return groups


def _variables(table: Table, zones: pd.Series, people: str) -> dict[str, pd.Series]:
    """The columns of labels that tell a zone's rows apart, and that the zones have in common."""
    found: dict[str, pd.Series] = {}
    for name, values in table.values.drop(columns=people).items():
        cells = as_text(values)
        is_label = cells.str.contains(r"[^\W\d_]|^(?:19|20)[0-9]{2}$").all()
        is_shared = cells.nunique() <= len(cells) / 2
        if _VARIABLE.search(str(name)) or (is_label and is_shared):
            differs = cells.groupby(zones).nunique() > 1
            found |= {str(name): cells} if differs.any() else {}
    return found


def _total_among(labels: list[str]) -> str:
    """The United States census's codes come without their E in a long table."""
    estimates = {f"{label}E": label for label in labels}
    totals = [
        *people_columns(labels),
        *(estimates[name] for name in people_columns(list(estimates))),
        *(label for label in labels if _TOTAL.fullmatch(spelling(label))),
    ]
    return next(iter(totals), "")


def _widened(table: Table, zones: pd.Series, cells: pd.Series, total: str, people: str) -> Table:
    """The rows of the total, with each other variable as a column if it has one row in a zone."""
    totals = table.keep((cells == total).to_numpy())
    long = pd.DataFrame({"zone": zones, "variable": cells, "count": table.values[people]})
    if long.duplicated(["zone", "variable"]).any():
        return totals
    wide = long.pivot(index="zone", columns="variable", values="count").drop(columns=total)
    wide = wide.loc[zones[cells == total], ~wide.columns.isin(["", *table.values])]
    return replace(totals, values=totals.values.join(wide.set_axis(totals.values.index)))
