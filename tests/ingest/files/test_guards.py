import json
import sqlite3
from contextlib import closing
from zipfile import ZIP_DEFLATED, ZipFile

import pyarrow.parquet
import pytest

from tests.ingest.made_up import HERE, THERE, frame, saved_as
from walkcore.errors import SourceError
from walkcore.ingest.files import guards, read_table

SUFFIXES = [".csv", ".xlsx", ".geojson", ".gpkg", ".parquet", ".zip"]
HOMES = frame([HERE, THERE], people=[1, 2])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(("limit", "value"), [("MOST_ROWS", 1), ("MOST_FILE_MB", 1e-5)])
def test_every_format_has_its_limits(tmp_path, monkeypatch, suffix, limit, value):
    path = saved_as(HOMES, tmp_path / f"homes{suffix}")
    assert len(read_table(path)) == 2
    monkeypatch.setattr(guards, limit, value)
    with pytest.raises(SourceError, match="over the limit"):
        read_table(path)


@pytest.mark.parametrize("suffix", [".zip", ".xlsx"])
def test_a_small_archive_that_swells_is_not_unpacked(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(guards, "MOST_UNPACKED_MB", 1)
    with ZipFile(path := tmp_path / f"homes{suffix}", "w", ZIP_DEFLATED) as archive:
        archive.writestr("homes.shp", bytes(2_000_000))
    with pytest.raises(SourceError, match="The limit is 1 MB unpacked"):
        read_table(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_pointer_to_another_file_is_not_followed(tmp_path, suffix):
    other = saved_as(HOMES, tmp_path / "other.geojson")
    (path := tmp_path / f"homes{suffix}").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(SourceError):
        read_table(path)


def test_a_geopackage_cannot_mount_another_file(tmp_path):
    path, other = saved_as(HOMES, tmp_path / "homes.gpkg"), saved_as(HOMES, tmp_path / "o.csv")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        statement = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [statement])
    with pytest.raises(SourceError, match="virtual table"):
        read_table(path)


@pytest.mark.parametrize("crs", ["+init={}:1", "+proj=longlat +ellps=GRS80 +nadgrids={}"])
def test_a_coordinate_system_cannot_name_another_file(tmp_path, crs):
    table = pyarrow.parquet.read_table(path := saved_as(HOMES, tmp_path / "homes.parquet"))
    geo = json.loads(table.schema.metadata[b"geo"])
    geo["columns"]["geometry"]["crs"] = crs.format(tmp_path / "other")
    pyarrow.parquet.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)
    with pytest.raises(SourceError, match="refers to another file"):
        read_table(path)


def test_a_workbook_cannot_pull_in_another_file(tmp_path):
    (other := tmp_path / "other.txt").write_text("elsewhere")
    clean = saved_as(frame([HERE], name=["MARK"]), tmp_path / "clean.xlsx")
    doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{other.as_uri()}">]>'.encode()
    with ZipFile(clean) as before, ZipFile(path := tmp_path / "homes.xlsx", "w") as after:
        for name in before.namelist():
            part = before.read(name)
            after.writestr(
                name, doctype + part.replace(b"MARK", b"&e;") if b"MARK" in part else part
            )
    with pytest.raises(SourceError, match="is damaged"):
        read_table(path)
