"""Whatever is done to a table, reading it gives layers or an error that names the file."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest.made_up import HERE, THERE, frame, saved_as
from walkcore.errors import SourceError
from walkcore.ingest.files import read_table
from walkcore.ingest.own import OwnFile, cleaned, open_own
from walkcore.ingest.tables.columns import FRAMES

EXAMPLES = 60
ROWS = [
    ["name", "lon", "lat", "people", "seniors", "category", "capacity", "wkt"],
    ["Mill", "10.001", "50.001", "12", "3", "school", "1", ""],
    ["Café", "10.002", "50.002", "7.5", "0", "Supermarket", "2", ""],
]
ODD_CELLS = [
    *("", " ", '"', "\n", ",", ";", "-1", "1e999", "nan", "inf", "1,2", "1.200", "٣", "9" * 400),
    *("id", "geometry", "lat", "LAT", "People", "self", "POINT (10 50)", "POINT (nan nan)"),
    *("POINT EMPTY", "POLYGON ((0 0, 0 0, 0 0, 0 0))", "CIRCULARSTRING (0 0, 1 1, 2 0)"),
    *("LINESTRING (10 50, 1e308 1e308)", "GEOMETRYCOLLECTION EMPTY"),
]
CELLS = st.sampled_from(ODD_CELLS) | st.text(max_size=5)
EDITS = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 7), CELLS), min_size=1, max_size=5)
LAYERS = st.sampled_from(["homes", "amenities", "sites"])


def check_reading(path, layer):
    """Both as a file of a sources folder and as a file of the user's own."""
    for read in (read_table, lambda _: open_own(path, layer).read(OwnFile(layer, path))):
        try:
            rows = FRAMES[layer](cleaned(read(path), layer))
        except SourceError as error:
            message = str(error)
        else:
            assert rows.is_valid.all()
            assert rows["id"].is_unique
            continue
        assert path.name in message


@settings(max_examples=EXAMPLES)
@given(EDITS, st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16", "cp1252"]), LAYERS)
def test_odd_cells(tmp_path_factory, edits, separator, encoding, layer):
    rows = [list(row) for row in ROWS]
    for row, column, cell in edits:
        rows[row][column] = cell
    path = tmp_path_factory.getbasetemp() / "odd.csv"
    path.write_bytes("\n".join(map(separator.join, rows)).encode(encoding, errors="replace"))
    check_reading(path, layer)


@pytest.mark.parametrize(
    "suffix", [".csv", ".xlsx", ".geojson", ".gpkg", ".parquet", ".zip", ".ods"]
)
def test_damaged_bytes(tmp_path, suffix):
    layer = frame([HERE, THERE], people=[12, 7.5], category=["school", "park"])
    whole = saved_as(layer, path := tmp_path / f"layer{suffix}").read_bytes()

    @settings(max_examples=EXAMPLES // 3)
    @given(st.floats(0, 1), st.sampled_from([0, 1, 9, len(whole)]), st.binary(max_size=9), LAYERS)
    def splice(where, lost, put_in, layer):
        start = int(where * len(whole))
        path.write_bytes(whole[:start] + put_in + whole[start + lost :])
        check_reading(path, layer)

    splice()


@pytest.mark.parametrize(
    ("suffix", "ours"),
    [
        (".csv", "spreadsheets.sheet_of"),
        (".xlsx", "spreadsheets._as_text"),
        (".geojson", "geojson._values"),
        (".gpkg", "gdal.chosen_table"),
        (".parquet", "gdal.table_of"),
        (".zip", "gdal.table_of"),
    ],
)
def test_a_fault_of_ours_is_not_blamed_on_the_file(tmp_path, monkeypatch, suffix, ours):
    path = saved_as(frame([HERE, THERE], people=[12, 7.5]), tmp_path / f"homes{suffix}")
    monkeypatch.setattr(f"walkcore.ingest.files.{ours}", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        read_table(path)
