from pathlib import Path

import openpyxl
import pytest

from walkcore.errors import SourceError
from walkcore.ingest.files import read_table

HEADER = ["Name", "Longitude", "Latitude", "People"]
ROWS = [["Café Nord", 10.5, 50.25, 1200], ["Mill", 10.75, 50.5, 2.125]]


def read(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(folder / "homes.xlsx")
    return read_table(folder / "homes.xlsx")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Data": [HEADER, *ROWS]},
        {"Data": [["Homes, 2024"], [], [None, *HEADER], [None, *ROWS[0]], [], [None, *ROWS[1]]]},
        {"Data": [HEADER, ["Café Nord ", "10,5", "50,25", "1 200"], ROWS[1]]},
        {"Read me": [["Made up for a test"]], "Data": [HEADER, *ROWS]},
        {"Old": [HEADER, ROWS[0]], "Homes": [HEADER, *ROWS]},
    ],
)
def test_workbooks_as_people_save_them_read_alike(tmp_path, sheets):
    table = read(tmp_path, **sheets)
    assert table.text("name").tolist() == ["Café Nord", "Mill"]
    assert table.amounts("people").tolist() == [1200, 2.125]
    assert [(point.x, point.y) for point in table.geometry] == [(10.5, 50.25), (10.75, 50.5)]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"A": [HEADER, *ROWS], "B": [HEADER, *ROWS]}, r"more than one sheet \(A, B\)"),
        ({"A": [["Title"], HEADER, ["x", 10, 50, "#DIV/0!"]]}, "row 3: People is '#DIV/0!'"),
        ({"A": [HEADER, ["x", 10, 50, "=1+1"]]}, "row 2: a formula has no saved result"),
        ({"A": [HEADER, ["x", 10, 50, "1,200"]]}, "row 2: .*decimals or thousands"),
        ({"A": [["Name", "Town"], ["Mill", "Lea"]]}, "Its columns are: Name, Town"),
        ({}, "no sheet with a table"),
    ],
)
def test_unclear_workbooks_are_refused(tmp_path, sheets, message):
    with pytest.raises(SourceError, match=message):
        read(tmp_path, **sheets).amounts("people")


def test_an_old_excel_file_reads_alike_and_keeps_its_row_numbers():
    table = read_table(Path(__file__).with_name("made_up.xls"))
    assert table.amounts("people").to_dict() == {5: 1200, 6: 2.125}
    assert table.text("name").tolist() == ["Café Nord", "Mill"]
