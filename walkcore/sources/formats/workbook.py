"""Spreadsheets, read as the values that they last showed.

calamine reads xls and ods. It takes an error or a formula with no result for an empty cell, so
openpyxl, which tells them apart, reads xlsx.
"""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from walkcore.errors import SourceError
from walkcore.sources.formats.choosing import chosen_table
from walkcore.sources.formats.coordinates import names_coordinates
from walkcore.sources.formats.damage import parsing
from walkcore.sources.formats.guards import checked_zip, require_few_rows
from walkcore.sources.formats.sheet import MOST_TITLE_ROWS, Row, Sheet, find_header, sheet_of

_FORMAT = "spreadsheet"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MOST_COLUMNS = 1000  # a stray format in the last column would pad every row to 16,384

Page = Callable[[], Iterable[Sequence[object]]]  # gives a sheet's rows


def read_xls_or_ods(path: Path, wanted: str) -> Sheet:
    _require_small_book(path)
    with path.open("rb") as file, parsing(path, _FORMAT):
        book = CalamineWorkbook.from_filelike(file)
        pages: dict[str, Page] = {
            page.name: partial(book.get_sheet_by_name(page.name).to_python, skip_empty_area=False)
            for page in book.sheets_metadata
            if page.visible == SheetVisibleEnum.Visible
        }
    return _sheet(path, list(_rows(path, pages[_chosen_page(path, pages, wanted)])))


def read_xlsx(path: Path, wanted: str) -> Sheet:
    _require_small_book(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        with closing(_open_xlsx(path, data_only=True)) as book:
            pages = _xlsx_pages(book)
            title = _chosen_page(path, pages, wanted)
            rows = list(_rows(path, pages[title]))
        first, header = find_header(rows[:MOST_TITLE_ROWS])
        if any(len(cells) < len(header) or not all(cells) for _, cells in rows[first:]):
            with closing(_open_xlsx(path, data_only=False)) as book:
                _require_results(path, _xlsx_pages(book)[title], rows)
    return _sheet(path, rows)


def _require_small_book(path: Path) -> None:
    """Any workbook but an old xls is a zip."""
    with path.open("rb") as file:
        is_old = file.read(len(_XLS_SIGNATURE)) == _XLS_SIGNATURE
    if not is_old or path.suffix.lower() == ".xlsx":
        with parsing(path, _FORMAT), checked_zip(path):
            pass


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
    tops = {name: list(islice(_rows(path, page), MOST_TITLE_ROWS)) for name, page in pages.items()}
    filled = [name for name, top in tops.items() if any(any(cells) for _, cells in top)]
    if not filled:
        raise SourceError(f"{path.name} has no sheet with a table on it.")
    placed = [name for name in filled if names_coordinates(find_header(tops[name])[1])]
    return chosen_table(path.name, filled, wanted, "sheet", placed)


def _sheet(path: Path, rows: list[Row]) -> Sheet:
    first, header = find_header(rows[:MOST_TITLE_ROWS])
    return sheet_of(path.name, header, rows[first:], None)


def _rows(path: Path, page: Page) -> Iterator[Row]:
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
    for (number, cells), (_, values) in zip(_rows(path, formulas), rows, strict=True):
        for cell, value in zip(cells, values, strict=True):
            if cell.startswith("=") and cell != value:
                written.append(number)
                computed |= bool(value)
    if written and not computed:
        raise SourceError(
            f"{path.name}, row {written[0]}: a formula has no saved result. Open the workbook in "
            "a spreadsheet program and save it again."
        )
