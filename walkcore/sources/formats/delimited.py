"""CSV as spreadsheets save it: any common separator and decimal mark, title rows, empty rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pandas as pd

from walkcore.decoding import decoded
from walkcore.errors import SourceError
from walkcore.sources.formats.coordinates import names_coordinates
from walkcore.sources.formats.guards import require_few_rows
from walkcore.sources.formats.sheet import (
    MOST_TITLE_ROWS,
    Row,
    Sheet,
    find_header,
    sheet_of,
)
from walkcore.sources.table import Table, numbered_table

_SEPARATORS = "\t;|,"  # the least likely to be part of a column's name first
_TRIED_CHARACTERS = 200_000  # enough to tell the separator
_END_OF_FILE = "\x00"  # a last row of our own, which a quote left open swallows

# An outline as WKT can be longer than the csv module's limit for a cell.
csv.field_size_limit(2**31 - 1)


def read_csv(path: Path, _wanted: str) -> Table | Sheet:
    text, notes = decoded(path.read_bytes(), path.name)
    text = unicodedata.normalize("NFC", text)
    if not text.strip():
        nothing = numbered_table(path.name, pd.DataFrame(), [], None)
        return replace(nothing, notes=[f"{path.name} is empty."])
    require_few_rows(path.name, max(text.count("\n"), text.count("\r")) - 1)
    separator = _separator(text)
    header = find_header(list(islice(_rows(text, separator), MOST_TITLE_ROWS)))
    # Where semicolons part the cells, coordinates often keep their points while numbers do not.
    mark = None if separator == ";" else "."
    sheet = sheet_of(path.name, header[1], _body(path.name, text, separator, header), mark)
    sheet.cells.notes.extend(notes)
    return sheet


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    for number, cells in enumerate(reader, start=1):
        yield number, [cell.strip() for cell in cells]


def _separator(text: str) -> str:
    """Each is tried: titles, decimal commas and outlines would mislead the csv module's sniffer."""
    return max(_SEPARATORS, key=lambda separator: _fit(text[:_TRIED_CHARACTERS], separator))


def _fit(text: str, separator: str) -> tuple[bool, int, int]:
    """Whether the header names coordinates, then the rows of numbers that are split as it is."""
    rows = list(islice(_rows(text, separator), 2 * MOST_TITLE_ROWS))
    first, header = find_header(rows[:MOST_TITLE_ROWS])
    body = [cells for _, cells in rows[first:] if re.search("[0-9]", "".join(cells))]
    widths = [len(cells) for cells in body if len(cells) > 1 and len(header) > 1]
    return names_coordinates(header), widths.count(len(header)) + len(widths), len(header)


def _body(file: str, text: str, separator: str, header_row: Row) -> Iterator[Row]:
    first, header = header_row
    width = max((position for position, name in enumerate(header, 1) if name), default=0)
    written = [
        (number, cells)
        for number, cells in islice(_rows(f"{text}\n{_END_OF_FILE}", separator), first, None)
        if any(cells) and cells not in (header, [_END_OF_FILE])
    ]
    # Some programs end every row with a separator. In one row only, it means that cells shifted.
    all_run_over = all(len(cells) > len(header) for _, cells in written)
    for number, cells in written:
        extra = cells[len(header) :]
        if any(extra) or (extra and header and cells[len(header) - 1] and not all_run_over):
            raise SourceError(
                f"{file}, row {number}: there are {len(cells)} cells but {len(header)} columns. "
                f"Put quotes round any value that holds a {separator!r}."
            )
        if any(_swallows_rows(cell, separator, width) for cell in cells if "\n" in cell):
            raise SourceError(f'{file}, row {number}: a quote (") is opened and not closed.')
        yield number, cells


def _swallows_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like further rows of the table."""
    lines = re.sub(r"\([-0-9., ]*\)$", "", cell).splitlines()  # an address may end in its position
    return cell.endswith(_END_OF_FILE) or any(
        line.count(separator) >= width - 1 and re.search(r"[0-9][.,][0-9]", line) for line in lines
    )
