"""Finds the columns of a homes table that count some of its people, such as low_income."""

import re

import pandas as pd

from walkcore.sources import census_columns
from walkcore.sources.numerals import NumeralError, parse_numbers
from walkcore.sources.table import Table, column_key, column_words
from walkcore.sources.wording import some_of

# Small numbers that fit under `people` without counting any: labels, measures and shares.
_NOT_PEOPLE = re.compile(
    r"%|(uid|objectid|code)$|^(addr|building|roof|shape|osm|unnamed)(_|$)"
    r"|^(people|population|residents|address|geometry|name|ref|layer|version|level|type|class)$"
    r"|^(x|y|z|lon|long|lng|lat|longitude|latitude|no|nr|number|row|weight|age|)$"
    r"|(^|[\W_])(id|fid|gid|index|ward|district|zone|tract|block|zip|year|area|m2|height|ele"
    r"|levels|floors|storeys|stories|flats|units|dwellings|households|rooms|bedrooms|size"
    r"|housenumber|pct|percent|percentage|share|rate|ratio|density|mean|median|avg|average"
    r"|score|rank|decile|quintile)([\W_]|$)"
)
# The same, as census tables abbreviate them.
_CODES = re.compile(
    r"^(state|county|region|division|province|place|nation|sumlev|blkgrp|logrecno|aland|awater"
    r"|hu|hh|housing|h[0-9]{3}|h[0-9] |shape ?(area|len)|intpt)[0-9 n]*$"
    r"|^(geoid|(state|county|place) ?fp|(tract|block|blkgrp) ?ce)|\b(fips|med|hh)\b"
)
# Census counts are rounded one by one, so a part can be a little more than the whole.
_ROUNDING = 5
_LEAST_SHARE_OF_ROWS = 0.95


def group_counts(homes: Table, people: pd.Series) -> dict[str, pd.Series]:
    groups = homes.groups
    if groups is None:
        groups, others = candidate_groups(homes, people, [str(name) for name in homes.values])
        note_other_numbers(homes, others)
    # Now a stray word or minus sign is an error.
    return {name: homes.amounts_in(homes.values[column]) for name, column in groups.items()}


def candidate_groups(
    homes: Table, people: pd.Series, names: list[str], year: int = 0
) -> tuple[dict[str, str], list[str]]:
    """The columns that can be groups, by their names as groups; and those whose numbers cannot.

    `names` are all the file's columns, and `year` is that of the people, if it is known.
    """
    groups: dict[str, str] = {}
    others: list[str] = []
    totals = census_columns.people_columns(names)
    for name, column in homes.values.rename(columns=str).items():
        is_flag = pd.api.types.is_bool_dtype(column)
        if people.isna().all() or is_flag or _is_no_count(name, names, year):
            continue
        counts = _mostly_numbers(column, homes.decimal_mark)
        # POP10 is another year's total, but POP65 is the old.
        if name in totals and (re.search("[0-9]{4}", name) or counts.sum() > people.sum() / 2):
            continue
        if counts_some_of(counts, people):
            homes.find(column_key(name))  # for its error, if there are two
            groups[census_columns.group_name(name, names)] = name
        elif counts.notna().any():
            others.append(name)
    return groups, others


def note_other_numbers(homes: Table, columns: list[str]) -> None:
    named = some_of(map(column_key, columns))
    if len(columns) == 1:
        homes.notes.append(
            f"{homes.file}: {named} is not used as a group, as it does not look like a count of "
            "some of each home's people."
        )
    elif columns:
        homes.notes.append(
            f"{homes.file}: {named} are not used as groups, as they do not look like counts of "
            "some of each home's people."
        )


def _is_no_count(name: str, names: list[str], year: int) -> bool:
    words = column_words(name)
    return bool(
        _NOT_PEOPLE.search(column_key(name))
        or _CODES.search(words)
        or re.search(r"\b(pct|percent|median|mean|avg|rate)\b", words)
        or census_columns.is_margin(name, names)
        or census_columns.is_superseded(name, names, year)
    )


def _mostly_numbers(column: pd.Series, decimal_mark: str | None) -> pd.Series:
    """The column's numbers, or none at all if it is mostly words."""
    try:
        return parse_numbers(column, decimal_mark or ".")
    except NumeralError as error:
        counts = _mostly_numbers(column.mask(error.rows), decimal_mark)
        return counts if counts.count() > error.rows.sum() else counts * float("nan")


def counts_some_of(counts: pd.Series, people: pd.Series, *, may_be_share: bool = True) -> bool:
    known = counts.notna() & people.notna()
    counts, people = counts[known], people[known]
    if not 0 < counts.sum() <= people.sum():
        return False
    is_share = counts.max() <= 1 and (counts % 1 > 0).any() and people.median() > 20
    return not (may_be_share and is_share) and bool(
        (counts <= people + _ROUNDING).mean() >= _LEAST_SHARE_OF_ROWS
    )
