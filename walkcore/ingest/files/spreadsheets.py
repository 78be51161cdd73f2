"""CSV and workbooks as spreadsheets save them, with title rows and any common separator.

calamine reads xls and ods. It takes an error or a formula with no result for an empty cell, so
openpyxl, which tells them apart, reads xlsx.
"""

import csv
import io
import re
import shutil
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from walkcore.errors import SourceError
from walkcore.files import decoded
from walkcore.ingest.files.gdal import scratch_copy
from walkcore.ingest.files.guards import checked_zip, chosen_table, parsing, require_few_rows
from walkcore.ingest.files.sheet import (
    MOST_TITLE_ROWS,
    Row,
    Sheet,
    find_header,
    names_coordinates,
    sheet_of,
)
from walkcore.ingest.tables.table import Table, numbered_table

_SEPARATORS = "\t;|,"  # the least likely to be part of a column's name first
_TRIED_CHARACTERS = 200_000  # enough to tell the separator
_END_OF_FILE = "\x00"  # a last row of our own, which a quote left open swallows

_FORMAT = "spreadsheet"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MOST_COLUMNS = 1000  # a stray format in the last column would pad every row to 16,384

Page = Callable[[], Iterable[Sequence[object]]]  # gives a sheet's rows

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


def read_xls_or_ods(path: Path, wanted: str) -> Sheet:
    with path.open("rb") as file, parsing(path, _FORMAT), ExitStack() as stack:
        if file.read(len(_XLS_SIGNATURE)) == _XLS_SIGNATURE:
            # Under any other name, calamine would go on to try it as a zip, which is unchecked.
            copy = shutil.copyfile(path, stack.enter_context(scratch_copy(".xls")))
            book = stack.enter_context(CalamineWorkbook.from_path(copy))
        else:
            stack.enter_context(checked_zip(path))
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        pages: dict[str, Page] = {
            page.name: partial(book.get_sheet_by_name(page.name).to_python, skip_empty_area=False)
            for page in book.sheets_metadata
            if page.visible == SheetVisibleEnum.Visible
        }
    return _sheet(path, list(_page_rows(path, pages[_chosen_page(path, pages, wanted)])))


def read_xlsx(path: Path, wanted: str) -> Sheet:
    with parsing(path, _FORMAT), checked_zip(path):
        pass
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        with closing(_open_xlsx(path, data_only=True)) as book:
            pages = _xlsx_pages(book)
            title = _chosen_page(path, pages, wanted)
            rows = list(_page_rows(path, pages[title]))
        first, header = find_header(rows[:MOST_TITLE_ROWS])
        if any(len(cells) < len(header) or not all(cells) for _, cells in rows[first:]):
            with closing(_open_xlsx(path, data_only=False)) as book:
                _require_results(path, _xlsx_pages(book)[title], rows)
    return _sheet(path, rows)


def _open_xlsx(path: Path, *, data_only: bool) -> Any:
    import openpyxl  # slow to import

    with parsing(path, _FORMAT):
        return openpyxl.load_workbook(path, read_only=True, data_only=data_only, keep_links=False)


def _xlsx_pages(book: Any) -> dict[str, Page]:
    visible = [page for page in book.worksheets if page.sheet_state == "visible"]
    for page in visible:
        page.reset_dimensions()  # some programs declare a wrong size
    return {page.title: partial(page.iter_rows, values_only=True) for page in visible}


def _chosen_page(path: Path, pages: dict[str, Page], wanted: str) -> str:
    """The sheet of that name, or the only one with coordinates, or else with anything."""
    tops = {
        name: list(islice(_page_rows(path, page), MOST_TITLE_ROWS)) for name, page in pages.items()
    }
    filled = [name for name, top in tops.items() if any(any(cells) for _, cells in top)]
    if not filled:
        raise SourceError(f"{path.name} has no sheet with a table on it.")
    placed = [name for name in filled if names_coordinates(find_header(tops[name])[1])]
    return chosen_table(path.name, filled, wanted, "sheet", placed)


def _sheet(path: Path, rows: list[Row]) -> Sheet:
    first, header = find_header(rows[:MOST_TITLE_ROWS])
    return sheet_of(path.name, header, rows[first:], None)


def _page_rows(path: Path, page: Page) -> Iterator[Row]:
    for number, values in enumerate(_values(path, page), start=1):
        require_few_rows(path.name, number - 1)
        yield number, [_as_text(value) for value in values[:_MOST_COLUMNS]]


def _values(path: Path, page: Page) -> Iterator[Sequence[object]]:
    with parsing(path, _FORMAT):
        yield from page()


def _as_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal shows that 1.234 has no thousands separator.
        return f"{text}0" if re.fullmatch(r"-?[0-9]+\.[0-9]{3}", text) else text
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())


def _require_results(path: Path, formulas: Page, rows: list[Row]) -> None:
    """A program can write formulas without their results, which would pass for empty cells."""
    written, computed = [], False
    for (number, cells), (_, values) in zip(_page_rows(path, formulas), rows, strict=True):
        for cell, value in zip(cells, values, strict=True):
            if cell.startswith("=") and cell != value:
                written.append(number)
                computed |= bool(value)
    if written and not computed:
        raise SourceError(
            f"{path.name}, row {written[0]}: a formula has no saved result. Open the workbook in "
            "a spreadsheet program and save it again."
        )
