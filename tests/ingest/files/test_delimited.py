import pytest

from walkcore.errors import SourceError
from walkcore.ingest.files import open_file, read_table

CLEAN = "name,lon,lat,people\nCafé Nord,10.5,50.25,1200\nMill,10.75,50.5,2.5\n"


def read(folder, text):
    (folder / "homes.csv").write_text(text, encoding="utf-8", newline="")
    return read_table(folder / "homes.csv")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n,,,\r\n\r\n"),
        CLEAN.replace("00\n", "00,\n").replace("2.5\n", "2.5,\n"),
        "A note, and more\n" * 12 + CLEAN.replace(",", ";"),
        "Homes, 2024\n\n" + CLEAN + "name,lon,lat,people\n",
        CLEAN.replace("name,lon,lat,people", "NAME, Longitude, Latitude , Population"),
        CLEAN.replace("lon,lat", "X,Y"),
        "name,WKT,people\nCafé Nord,POINT (10.5 50.25),1200\nMill,POINT (10.75 50.5),2.5",
    ],
)
def test_files_as_people_save_them_read_alike(tmp_path, text):
    table = read(tmp_path, text)
    assert table.text("name").tolist() == ["Café Nord", "Mill"]
    assert table.amounts("people", "population").tolist() == [1200, 2.5]
    assert [(point.x, point.y) for point in table.geometry] == [(10.5, 50.25), (10.75, 50.5)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\n" + CLEAN.replace("10.75", "east"), "homes.csv, row 5: lon is 'east'"),
        (CLEAN.replace("1200", "1,200"), "row 2: there are 5 cells but 4 columns"),
        ("lon,lat,people,old\n10,50,1,200,\n10,50,7,\n", "row 2: there are 5 cells"),
        (CLEAN.replace("Café", '"Café'), "row 2: a quote"),
        (CLEAN.replace("Mill", '"Mill'), "row 3: a quote"),
        (CLEAN.replace("Café", '"Café').replace("Mill", '"Mill"'), "row 2: a quote"),
        (CLEAN.replace("lon,lat", "east,north"), "no header row that names its coordinates"),
        (CLEAN.replace("name", "lat"), "more than one lat column"),
        ("wkt\nPOINT (10 50\n", "row 2: the geometry is not valid WKT"),
        (
            CLEAN.replace(",", ";").replace("1200", "1.200").replace("2.5", "3"),
            "row 2: .*thousands",
        ),
    ],
)
def test_unclear_files_are_refused_by_row(tmp_path, text, message):
    with pytest.raises(SourceError, match=message):
        read(tmp_path, text).amounts("people")


@pytest.mark.parametrize("text", ["", "lon,lat\n", "wkt\n"])
def test_a_file_may_have_no_rows(tmp_path, text):
    assert len(read(tmp_path, text)) == 0


def test_the_commas_of_an_outline_are_not_taken_for_separators(tmp_path):
    table = read(tmp_path, "name;wkt\n" + "High St;LINESTRING (10 50, 10.1 50, 10.2 50)\n" * 3)
    assert table.text("name").tolist() == ["High St"] * 3


@pytest.mark.parametrize(
    "text",
    [
        "Name,Ost,Nord\nMill; Lea; Ash,10.5,50\nCo-op,10.6,50\n",
        "Name;Ost;Nord\nMill, Lea, Ash, Elm, Oak;10,5;50,1\nCo-op;10,6;50,1\n",
        "Shops, stalls, markets, and so on\n\nName\tOst\tNord\nMill\t10,5\t50\nCo-op\t10\t50\n",
        "Name,Ost,Nord,Open (a|b;c)\nMill,10.5,50,a\nCo-op,10.6,50,b\n",
    ],
)
def test_a_header_that_names_no_coordinates_is_split_as_its_rows_are(tmp_path, text):
    (path := tmp_path / "shops.csv").write_text(text)
    cells = open_file(path, "amenities").cells
    assert (list(cells.values)[:3], len(cells)) == (["Name", "Ost", "Nord"], 2)
