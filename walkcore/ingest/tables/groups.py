"""The columns of a homes or census table that count people, or some of them such as low_income."""

import re
from collections.abc import Sequence
from datetime import date

import pandas as pd

from walkcore.ingest.tables.numerals import NumeralError, parse_numbers
from walkcore.ingest.tables.table import Table, column_key, column_words, some_of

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

_YEAR = r"(?:19|20)[0-9]{2}"
# Likeliest first. The last are the United States census's codes for the total.
_PEOPLE = (
    "people|population|residents",
    "persons|inhabitants|einwohner|habitants|poblaci[oó]n|inwoners",
    r"(total|tot|db|da)?pop(ulation|n)?(total|tot|count)?(e|est|estimate)?([0-9]{2}|100)?",
    "p0010001|p001001|p1001n|b01003001e|b01001001e",
)
_MARGIN = re.compile(r"\b(moe|margin|stderr|error)\b|(moe| se| cv)$")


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
    totals = people_columns(names)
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
            groups[group_name(name, names)] = name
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
        or is_margin(name, names)
        or is_superseded(name, names, year)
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


def people_columns(names: Sequence[str]) -> list[str]:
    """Those that seem to count everybody: those with no year, then the latest, then forecasts."""

    def rank(name: str) -> int | None:
        plain = re.sub(rf"{_YEAR}(?![0-9])| ", "", column_words(name))
        return next((n for n, each in enumerate(_PEOPLE) if re.fullmatch(each, plain)), None)

    def order(name: str) -> tuple[bool, bool, int, int | None]:
        year = year_in(name)
        return bool(year), year > date.today().year, -year, rank(name)

    counts = [name for name in names if not re.search("[%+<>]", name)]
    return sorted((name for name in counts if rank(name) is not None), key=order)


def year_in(name: str) -> int:
    """As in POP2021 or POP20, or else 0."""
    words = column_words(name)
    if found := re.search(rf"(?<![0-9]){_YEAR}(?![0-9])", words):
        return int(found[0])
    if found := re.search(r"pop[a-z]* ?([0-9]{2})$", words):
        year = 2000 + int(found[1])
        return year if year <= date.today().year + 25 else year - 100
    return 0


def is_margin(name: str, names: Sequence[str]) -> bool:
    """As in total_moe, or in povertyM beside povertyE."""
    return bool(_MARGIN.search(column_words(name))) or _has_twin(name, "m", "e", names)


def is_superseded(name: str, names: Sequence[str], year: int) -> bool:
    """Whether the table has the same count for the people's `year`, or else for a later one."""
    if not (own := year_in(name)):
        return False
    rest = column_key(name).replace(str(own), "")
    years = {year_in(n) for n in names if column_key(n).replace(str(year_in(n)), "") == rest}
    return own != (year if year and year in years else max(years))


def group_name(name: str, names: Sequence[str]) -> str:
    """Without the E that marks an estimate beside its margin."""
    key = column_key(name)
    return key[:-1].rstrip("_") if _has_twin(name, "e", "m", names) and key[:-1] else key


def _has_twin(name: str, ending: str, other: str, names: Sequence[str]) -> bool:
    key = column_key(name)
    return key.endswith(ending) and key[:-1] + other in map(column_key, names)
