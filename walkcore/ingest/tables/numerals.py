"""Numbers and coordinates as people write them: 1.234,5 or 43°21'12.2"N."""

import re

import numpy as np
import pandas as pd

from walkcore.arrays import Floats

_UNKNOWN = ("", "-", "–", "—", "..", "na", "n/a", "#n/a", "nan", "null", "none", "\\n")
_SPACE_BETWEEN_THOUSANDS = "[ \u00a0\u202f\u2009'’]"
_EITHER_WAY = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_OTHER_MARK = {".": ",", ",": "."}

_NUMBER = r"[0-9]{1,3}(?:[.,][0-9]+)?"
_PART = r"[0-9]{1,2}(?:[.,][0-9]+)?"  # minutes or seconds
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?[°D:] ?| )(?P<minutes>{_PART})(?:(?: ?[':] ?| )(?P<seconds>{_PART}) ?\"?| ?')?| ?°)?"
    r" ?(?P<after>[NSEW])?"
)
# In a pair, a space may part the two angles, so minutes and seconds need their marks.
_MARKED = rf"[+-]?{_NUMBER}(?: ?°(?: ?{_PART} ?'(?: ?{_PART} ?\"?)?)?)?"
_ONE_OF_PAIR = rf"([NSEW] ?{_MARKED}|{_MARKED}(?: ?[NSEW])?)"
_PAIR = (
    rf"(?:^|\n|(POINT ?\(|\[)|\(|, (?=-?[0-9]+\.[0-9]{{3}})) ?"
    rf"{_ONE_OF_PAIR} ?[,;/ ] ?{_ONE_OF_PAIR}(?:, ?[0-9.]+)? ?[)\]]?$"
)
_PLAIN_MARKS = str.maketrans("º˚\u2032’\u00b4″”−\u00a0", "°°'''\"\"- ")


class NumeralError(ValueError):
    """Some cells cannot be read. The message follows the column's name."""

    def __init__(self, cells: pd.Series, rows: pd.Series, cause: str) -> None:
        super().__init__(f"is {cells[rows].iloc[0][:40]!r}, which {cause}")
        self.rows = rows


def parse_numbers(column: pd.Series, decimal_mark: str | None) -> pd.Series:
    """Floats, NaN where unknown. `decimal_mark` counts only if the column itself shows none."""
    if pd.api.types.is_numeric_dtype(column):
        return column.astype("float64")
    cells = _cells(column)
    fits = {mark: cells.str.fullmatch(_pattern(mark)) for mark in ".,"}
    _require_numbers(cells, fits["."] | fits[","])
    shown = [mark for mark in ".," if (fits[mark] & ~fits[_OTHER_MARK[mark]]).any()]
    mark = shown[0] if len(shown) == 1 else None if shown else decimal_mark
    unclear = cells.str.fullmatch(_EITHER_WAY)
    if mark is None and unclear.any():
        cause = "may have decimals or thousands. Save it without a thousands separator."
        raise NumeralError(cells, unclear, cause)
    has_comma = fits[","] & (~fits["."] | (mark == ","))
    plain = cells.str.replace(",", "").where(
        ~has_comma, cells.str.replace(".", "").str.replace(",", ".")
    )
    return _floats(plain.str.replace(_SPACE_BETWEEN_THOUSANDS, "", regex=True))


def without_unit(column: pd.Series, pattern: str) -> pd.Series:
    """Spreadsheets save a cell's format with it. Mixed units stay, and so are refused."""
    if not pattern or pd.api.types.is_numeric_dtype(column):
        return column
    cells, at_an_end = _cells(column), f"^(?:{pattern})|(?:{pattern})$"
    if cells.str.extract(f"({at_an_end})")[0].nunique() != 1:
        return column
    return cells.str.replace(at_an_end, "", n=1, regex=True)


def parse_decimals(column: pd.Series) -> pd.Series:
    """For numbers that never reach a thousand, so that either mark is the decimal one."""
    cells = _cells(column)
    _require_numbers(cells, cells.str.fullmatch(_pattern(".")) | cells.str.fullmatch(_pattern(",")))
    plain = cells.str.replace(",", ".")
    single = plain.str.fullmatch(r"[^.]*\.?[^.]*") & ~plain.str.contains(_SPACE_BETWEEN_THOUSANDS)
    if not single.all():
        raise NumeralError(cells, ~single, "is not in decimal degrees, such as 43.6532.")
    return _floats(plain)


def _pattern(mark: str) -> str:
    separator = f"(?:[{_OTHER_MARK[mark]}]|{_SPACE_BETWEEN_THOUSANDS})"
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+)"
    return f"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"


def _cells(column: pd.Series) -> pd.Series:
    cells = column.astype("str").fillna("").str.strip().str.replace("−", "-")
    # A spreadsheet's apostrophe marks a number kept as text.
    return cells.str.removeprefix("'").mask(cells.str.lower().isin(_UNKNOWN), "")


def _require_numbers(cells: pd.Series, is_number: pd.Series) -> None:
    wrong = ~is_number & (cells != "")
    if wrong.any():
        raise NumeralError(cells, wrong, "is not a plain number.")


def _floats(plain: pd.Series) -> pd.Series:
    return plain.mask(plain == "").astype("float64")


def parse_degrees(column: pd.Series) -> pd.Series:
    """NaN where unknown. South and west are negative."""
    written = column.astype("str").fillna("")
    has_parts = written.str.contains(r"(?i)[°º˚:]|^[NSEW] ?[0-9]|[0-9] ?[NSEW]$|[0-9] [0-9]+\b")
    angles = _plain(written[has_parts]).map(_degrees).astype("float64")
    if len(wrong := angles.index[angles.isna()]):
        cause = "is not in degrees, such as 43.6532 or 43°39'11.5\"N."
        rows = pd.Series(written.index.isin(wrong), written.index)
        if not written[rows].str.fullmatch(r"[-0-9 .,]+").all():  # else it is a larger number
            raise NumeralError(written, rows, cause)
        has_parts &= ~rows
    return parse_decimals(written.mask(has_parts, "")).fillna(angles)


def degree_pairs(cells: pd.Series, *, longitude_first: bool) -> tuple[Floats, Floats]:
    """Longitudes and latitudes from the end of each cell, which may begin with an address.

    Letters, WKT, square brackets and a first angle beyond 90 overrule the order that is expected.
    """
    found = _plain(cells).str.extract(_PAIR)
    first, second = (parse_degrees(found[part]).to_numpy() for part in (1, 2))
    letters = found[1].fillna("").astype("str")
    is_reversed = found[0].notna() | letters.str.contains("[EW]") | longitude_first
    is_reversed |= (np.abs(first) > 90).sum() > np.isfinite(first).sum() / 2
    is_reversed &= ~letters.str.contains("[NS]")
    return np.where(is_reversed, first, second), np.where(is_reversed, second, first)


def _plain(cells: pd.Series) -> pd.Series:
    texts = [
        re.sub(" +", " ", cell.translate(_PLAIN_MARKS).replace("''", '"')).upper().strip()
        for cell in cells
    ]
    return pd.Series(texts, cells.index, dtype=object)


def _degrees(text: str) -> float:
    if (angle := _ANGLE.fullmatch(text)) is None or (angle["before"] and angle["after"]):
        return np.nan
    written = [angle[part] for part in ("degrees", "minutes", "seconds") if angle[part]]
    parts = [float(part.replace(",", ".")) for part in written]
    if any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return np.nan
    size = sum(part / 60**place for place, part in enumerate(parts))
    is_negative = angle["sign"] == "-" or (angle["before"] or angle["after"]) in ("S", "W")
    return float(-size if is_negative else size)
