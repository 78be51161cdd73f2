"""Finds the columns of a homes table that count some of its people, such as low_income."""

import re

import pandas as pd

from walkcore.sources.numerals import NumeralError, parse_numbers
from walkcore.sources.table import Table, column_key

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
# Census counts are rounded one by one, so a part can be a little more than the whole.
_ROUNDING = 5
_LEAST_SHARE_OF_ROWS = 0.95


def group_counts(homes: Table, people: pd.Series) -> dict[str, pd.Series]:
    groups = {}
    for name, column in homes.values.items():
        key = column_key(name)
        if _NOT_PEOPLE.search(key) or pd.api.types.is_bool_dtype(column) or people.isna().all():
            continue
        counts = _mostly_numbers(column, homes.decimal_mark)
        if _counts_some_of(counts, people):
            groups[key] = homes.amounts(key)  # now a stray word or minus sign is an error
        elif counts.notna().any():
            homes.notes.append(
                f"{homes.file}: {key} is not used as a group, as it does not look like a count "
                "of some of each home's people."
            )
    return groups


def _mostly_numbers(column: pd.Series, decimal_mark: str | None) -> pd.Series:
    """The column's numbers, or none at all if it is mostly words."""
    try:
        return parse_numbers(column, decimal_mark or ".")
    except NumeralError as error:
        counts = _mostly_numbers(column.mask(error.rows), decimal_mark)
        return counts if counts.count() > error.rows.sum() else counts * float("nan")


def _counts_some_of(counts: pd.Series, people: pd.Series) -> bool:
    known = counts.notna() & people.notna()
    counts, people = counts[known], people[known]
    if not 0 < counts.sum() <= people.sum():
        return False
    is_share = counts.max() <= 1 and (counts % 1 > 0).any() and people.median() > 20
    return not is_share and bool((counts <= people + _ROUNDING).mean() >= _LEAST_SHARE_OF_ROWS)
