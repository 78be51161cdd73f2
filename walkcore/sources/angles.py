"""Coordinates as people write them: 43.3534, 43°21'12.2"N, or both of a pair in one cell."""

import re

import numpy as np
import pandas as pd

from walkcore.model.arrays import Floats
from walkcore.sources.numerals import NumeralError, parse_decimals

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
