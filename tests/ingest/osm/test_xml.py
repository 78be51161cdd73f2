import bz2
import gzip
import io
import lzma
import re
import subprocess
import tempfile
import zipfile

import pytest
from geopandas.testing import assert_geodataframe_equal

from walkcore.errors import SourceError
from walkcore.ingest.osm import is_osm_file, read_extract, tables, unpack


def zipped(content, names=("map.osm",)):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return file.getvalue()


def read(folder, content, name="Smalltown.osm"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_extract(folder / name)


@pytest.fixture
def village(extract):
    extract.way((0, -50), (0, 200), highway="motorway")
    extract.square(0, 0, 12, building="yes", addr__street="Rue d’Été & Co")
    extract.square(50, 0, 40, amenity="parking", access="private")
    extract.node(200, 0, shop="supermarket", name="Épicerie <1>")
    return extract


@pytest.mark.parametrize(
    ("suffix", "pack"),
    [
        (".osm", bytes),
        (".OSM.GZ", gzip.compress),
        (".osm.bz2", bz2.compress),
        (".osm.xz", lzma.compress),
        (".osm.zip", zipped),
        (".osm.gz", bytes),
    ],
)
def test_xml_gives_what_pbf_gives(village, tmp_path, suffix, pack):
    expected = village.read()
    found = read(tmp_path, pack(village.xml().encode()), f"Smalltown{suffix}")
    assert is_osm_file(tmp_path / f"Smalltown{suffix}")
    assert found.amenities["name"].tolist() == ["Épicerie <1>"]
    for layer in ("network", "homes", "amenities", "sites", "areas"):
        assert_geodataframe_equal(getattr(found, layer), getattr(expected, layer))


def test_a_compressed_pbf_is_read_and_leaves_no_trace(village, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    village.read()
    assert len(read(tmp_path, gzip.compress(village.path.read_bytes()), "a.osm.pbf.gz").sites) == 1
    assert {path.name for path in tmp_path.iterdir()} == {village.path.name, "a.osm.pbf.gz"}


def test_a_courtyard_block_is_one_home_with_its_hole(extract, tmp_path):
    extract.square(0, 0, 30)
    extract.square(10, 10, 10)
    relation = (
        '<relation id="9"><member type="way" ref="2" role="outer"/>'
        '<member type="way" ref="3" role="inner"/>'
        '<tag k="type" v="multipolygon"/><tag k="building" v="apartments"/></relation></osm>'
    )
    [home] = read(tmp_path, extract.xml().replace("</osm>", relation)).homes.itertuples()
    assert (home.id, len(home.geometry.interiors)) == ("relation/9", 1)


def test_repeats_from_overpass_and_edits_from_josm(village, tmp_path):
    text = re.sub(r'(id|ref)="', r'\1="-', village.xml())
    bare = re.sub(r"<tag [^>]*>", "", text).split("\n", 2)[2]
    text = text.replace("</osm>", bare).replace('<way id="-4"', '<way action="delete" id="-4"')
    layers = read(tmp_path, text)
    assert [len(layers.network), len(layers.amenities), len(layers.sites)] == [1, 1, 0]
    assert layers.homes["id"].tolist() == ["way/-3"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "cannot be read as OpenStreetMap XML"),
        ('<osm><node id="1" lon="1" lat="1">', "cut short"),
        ("<html><body>Too many requests</body></html>", "top-level element: html"),
        (
            '<!DOCTYPE osm [<!ENTITY a SYSTEM "notes.txt">]><osm>&a;</osm>',
            "entities are not supported",
        ),
        ('<osm>\n<node id="1" lon="1"/></osm>', "node 1 has no coordinates"),
        ('<osm><node id="x" lon="1" lat="1"/></osm>', "illegal id"),
        ('<osm><node id="1" lon="1" lat="91"/></osm>', "out of range"),
        ("<osm><remark>runtime error: Query timed out</remark></osm>", "not complete"),
        ("<osm></osm>", "no streets or paths"),
        (gzip.compress(b"<osm></osm>", mtime=0)[:-9], "damaged or cut short"),
        (zipped(b"<osm/>", ["a.osm", "b.osm"]), "must hold one"),
    ],
    ids=lambda value: value if isinstance(value, str) else "packed",
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, content, message):
    with pytest.raises(SourceError, match=rf"Smalltown\.osm.*{message}"):
        read(tmp_path, content)


@pytest.mark.parametrize(("module", "limit"), [(unpack, "MOST_XML_BYTES"), (tables, "MOST_NODES")])
def test_a_file_beyond_the_limits_is_refused(village, tmp_path, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(SourceError, match=r"over the limit|too large to build whole"):
        read(tmp_path, gzip.compress(village.xml().encode()))


def test_osmium_is_given_no_path_since_windows_may_not_spell_it(village, tmp_path, monkeypatch):
    village.read()
    (folder := tmp_path / "Łukasz").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    commands, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda words, **more: commands.append(words) or start(words, **more)
    )
    assert len(read(folder, village.path.read_bytes(), "Łódź.osm.pbf").sites) == 1
    assert len(read(folder, village.xml(), "Łódź.osm").sites) == 1
    assert [words[-1] for words in commands] == ["pbf", "xml"]
    assert "Ł" not in str(commands)
