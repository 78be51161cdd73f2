"""Tables as CSV that a spreadsheet opens without running anything in them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(frame: "pd.DataFrame") -> str:
    """Without the index. Save it as "utf-8-sig", or Excel misreads accents."""
    safe = frame.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(_as_text)
    return str(safe.to_csv(index=False, lineterminator="\n"))


def _as_text(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
