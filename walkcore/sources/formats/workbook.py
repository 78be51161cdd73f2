"""Excel workbooks, read as the values that Excel last showed."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from walkcore.errors import SourceError
from walkcore.sources.formats.damage import parsing
from walkcore.sources.formats.guards import require_few_rows, require_small_archive
from walkcore.sources.formats.sheet import (
    MOST_TITLE_ROWS,
    Row,
    Sheet,
    find_header,
    names_coordinates,
    sheet_of,
)
from walkcore.sources.table import column_key

_FORMAT = "Microsoft Excel (xlsx)"
_MOST_COLUMNS = 1000  # a stray format in the last column would pad every row to 16,384


def read_workbook(path: Path, layer: str) -> Sheet:
    with parsing(path, _FORMAT), ZipFile(path) as archive:
        require_small_archive(path.name, archive)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        with closing(_open(path, data_only=True)) as book:
            page = _choose_page(path.name, book, layer)
            rows = list(_rows(path.name, page))
        first, header = find_header(rows[:MOST_TITLE_ROWS])
        if any(len(cells) < len(header) or not all(cells) for _, cells in rows[first:]):
            with closing(_open(path, data_only=False)) as book:
                _require_results(path.name, book[page.title], rows)
    return sheet_of(path.name, header, rows[first:], None)


def _open(path: Path, *, data_only: bool) -> Any:
    import openpyxl  # slow to import

    with parsing(path, _FORMAT):
        return openpyxl.load_workbook(path, read_only=True, data_only=data_only, keep_links=False)


def _choose_page(file: str, book: Any, layer: str) -> Any:
    """The sheet named after the layer, or the only one with coordinates, or else with anything."""
    visible = [page for page in book.worksheets if page.sheet_state == "visible"]
    tops = {page: list(islice(_rows(file, page), MOST_TITLE_ROWS)) for page in visible}
    filled = [page for page in visible if any(any(cells) for _, cells in tops[page])]
    placed = [page for page in filled if names_coordinates(find_header(tops[page])[1])]
    chosen = [page for page in filled if column_key(page.title) == layer] or placed or filled
    if not chosen:
        raise SourceError(f"{file} has no sheet with a table on it.")
    if len(chosen) > 1:
        raise SourceError(
            f"{file} has a table on more than one sheet "
            f"({', '.join(page.title for page in chosen)}). Keep one, or name one {layer}."
        )
    return chosen[0]


def _rows(file: str, page: Any) -> Iterator[Row]:
    for number, values in enumerate(_values(file, page), start=1):
        require_few_rows(file, number - 1)
        yield number, [_as_text(value) for value in values[:_MOST_COLUMNS]]


def _values(file: str, page: Any) -> Iterator[tuple[object, ...]]:
    with parsing(Path(file), _FORMAT):
        page.reset_dimensions()  # some programs declare a wrong size
        yield from page.iter_rows(values_only=True)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal shows that 1.234 has no thousands separator.
        return f"{text}0" if re.fullmatch(r"-?[0-9]+\.[0-9]{3}", text) else text
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())


def _require_results(file: str, formulas: Any, rows: list[Row]) -> None:
    """A program can write formulas without their results, which would pass for empty cells."""
    written, computed = [], False
    for (number, cells), (_, values) in zip(_rows(file, formulas), rows, strict=True):
        for cell, value in zip(cells, values, strict=True):
            if cell.startswith("=") and cell != value:
                written.append(number)
                computed |= bool(value)
    if written and not computed:
        raise SourceError(
            f"{file}, row {written[0]}: a formula has no saved result. Open the workbook in a "
            "spreadsheet program and save it again."
        )
