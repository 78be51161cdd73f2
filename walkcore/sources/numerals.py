"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5."""

import pandas as pd

_UNKNOWN = ("", "-", "–", "—", "..", "na", "n/a", "#n/a", "nan", "null", "none", "\\n")
_SPACE_BETWEEN_THOUSANDS = "[ \u00a0\u202f\u2009'’]"
_EITHER_WAY = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_OTHER_MARK = {".": ",", ",": "."}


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
