"""Every reader of a zip refuses one that could swell, before it does."""

import io
import struct
import tracemalloc
import zlib
from functools import cache
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZipFile

import pytest

from tests.ingest.made_up import HERE, frame, saved_as
from walkcore.errors import SourceError
from walkcore.ingest.files import open_file
from walkcore.ingest.osm import read_extract
from walkcore.service.cache.place_file import read_place

TRUE_BYTES, DECLARED_BYTES = 12_000_000, 100
MEMBERS = {
    "homes.zip": "homes.shp",
    "grid.zip": "people.tif",
    "base.zip": "a.gdb/a00000001.gdbtable",
    "homes.kmz": "doc.kml",
    "homes.xlsx": "[Content_Types].xml",
    "homes.ods": "content.xml",
    "homes.xls": "xl/workbook.xml",
    "town.osm.zip": "town.osm",
    "town.walkcore": "place.json",
}


@cache
def lying_zip(member, method):
    """Its checksum is that of the declared part, so zipfile alone finds nothing wrong."""
    with ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr(member, bytes(TRUE_BYTES))
    content = bytearray(file.getvalue())
    for checksum_at in (14, content.rindex(b"PK\x01\x02") + 16):
        struct.pack_into("<I", content, checksum_at, zlib.crc32(bytes(DECLARED_BYTES)))
        struct.pack_into("<I", content, checksum_at + 8, DECLARED_BYTES)
    return bytes(content)


def read(path):
    if path.suffix == ".walkcore":
        return read_place(path)
    return read_extract(path) if ".osm" in path.name else open_file(path, "homes")


@pytest.mark.parametrize("name", MEMBERS)
@pytest.mark.parametrize("method", [ZIP_DEFLATED, ZIP_BZIP2, ZIP_LZMA])
def test_a_zip_that_lies_about_its_size_is_refused_in_little_memory(tmp_path, name, method):
    is_deflated = method == ZIP_DEFLATED  # the others are refused whatever they hold
    (path := tmp_path / name).write_bytes(lying_zip(MEMBERS[name] if is_deflated else "a", method))
    tracemalloc.start()
    try:
        with pytest.raises(SourceError, match="damaged" if is_deflated else "bzip2, LZMA"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < TRUE_BYTES / 4
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ["homes.shp", "homes.gpkg", "homes.kml", "town.osm"])
def test_a_zip_inside_a_zip_or_under_another_name_is_not_unpacked(tmp_path, name):
    inner = lying_zip("homes.shp", ZIP_DEFLATED)
    (bare := tmp_path / name).write_bytes(inner)
    with ZipFile(nested := tmp_path / f"{name}.zip", "w") as archive:
        archive.writestr(name, inner)
    for path in (bare, nested):
        with pytest.raises(SourceError, match=name):
            read(path)


@pytest.mark.parametrize("name", ["homes.xls", "homes.XLS", "homes.ods"])
def test_a_zip_behind_the_signature_of_an_old_workbook_is_not_unpacked(tmp_path, name):
    book = saved_as(frame([HERE], people=[1]), tmp_path / "homes.xlsx").read_bytes()
    (path := tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0" + book)
    with pytest.raises(SourceError, match="damaged"):
        read(path)
