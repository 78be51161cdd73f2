"""Rows whose status says that they are not open."""

import re
from collections.abc import Collection, Iterator

import pandas as pd

from walkcore.sources.category_names import spelling
from walkcore.sources.table import Table, as_text, column_words

_STATUS = re.compile(r".*(status|statut|estado|estatus).*|stat|state|etat|état")
_OPEN_FLAG = re.compile("(is |currently )?(open|active|operating|operational|in business)")
_CLOSED_FLAG = re.compile("(is |permanently )?(closed|inactive|out of business)")
_CLOSING_DATE = re.compile(
    "(closed?|closure|closing) ?(date|on|year)|(date|year) ?(closed|of closure)"
)
_NOT_OPEN = re.compile(
    r"(?<!not )\b(closed|inactive|out of business|defunct|demolished|ceased|revoked|cancell?ed"
    r"|expired|former|abandoned|disused|vacant|proposed|planned|future|coming soon"
    r"|under construction|not (yet )?(open|active|operating)|no longer"
    r"|fermee?|geschlossen|cerrad[oa]|gesloten)\b"
)
# A closed school may be a fine lot, and a vacant one is what is wanted.
_NOT_AVAILABLE = re.compile(r"\b(sold|closed|inactive|withdrawn|unavailable|not available)\b")
_YES, _NO = ("yes", "y", "true", "t", "1"), ("no", "n", "false", "f", "0")


def without_closed(amenities: Table, filtered: Collection[str] = ()) -> Table:
    """The user has the last word on the columns that are `filtered`."""
    is_open = pd.Series(True, amenities.values.index)
    for name, cells, closed in _marked(amenities, _NOT_OPEN, filtered):
        amenities.note(
            closed & is_open,
            f"left out, as the column {name} says “{cells[closed].iloc[0]}”. To choose the rows "
            "yourself, filter by that column",
        )
        is_open &= ~closed
    return amenities.keep(is_open.to_numpy())


def note_unavailable(table: Table, filtered: Collection[str] = ()) -> None:
    for name, cells, closed in _marked(table, _NOT_AVAILABLE, filtered):
        table.note(
            closed,
            f"used, though the column {name} says “{cells[closed].iloc[0]}”. To leave such rows "
            "out, filter by that column",
        )


def _marked(
    table: Table, statuses: re.Pattern[str], filtered: Collection[str]
) -> Iterator[tuple[str, pd.Series, pd.Series]]:
    """Each column that marks some rows, with its text and those rows."""
    for name, values in table.values.items():
        words = column_words(name)
        patterns = (_STATUS, _OPEN_FLAG, _CLOSED_FLAG, _CLOSING_DATE)
        if name in filtered or not any(pattern.fullmatch(words) for pattern in patterns):
            continue
        cells = as_text(values)
        if _CLOSING_DATE.fullmatch(words):
            years = cells.str.extract(r"\b((?:19|20)[0-9]{2})\b", expand=False).astype("float64")
            closed = years <= pd.Timestamp.now().year
        elif _STATUS.fullmatch(words):
            closed = cells.isin([c for c in cells.unique() if statuses.search(spelling(c))])
        else:  # whole cells only, as "Closed on Sundays" is open
            said = _NO if _OPEN_FLAG.fullmatch(words) else _YES
            closed = cells.str.lower().isin([*said, "closed", "inactive"])
        if closed.any():
            yield str(name), cells, closed
