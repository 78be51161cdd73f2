import io
import json
import zipfile

import pytest

from walkcore.errors import WalkcoreError
from walkcore.features.publish import folder
from walkcore.features.publish.folder import write_site, zipped

FIRST = {"index.html": b"one", "fr.html": b"un", "walkcore/b.webp": b"b"}
SECOND = {"index.html": b"two"}


def held(path):
    files = (file for file in path.rglob("*") if file.is_file())
    return {file.relative_to(path).as_posix(): file.read_bytes() for file in files}


def test_publishing_again_replaces_and_removes_only_our_own_unchanged_files(tmp_path):
    (tmp_path / "CNAME").write_text("theirs")
    write_site(tmp_path, FIRST)
    (tmp_path / "fr.html").write_text("edited")
    (tmp_path / "walkcore" / "logo.png").write_text("theirs")
    write_site(tmp_path, SECOND)
    found = held(tmp_path)
    del found["walkcore/published.json"]
    assert found == SECOND | {
        "CNAME": b"theirs",
        "fr.html": b"edited",
        "walkcore/logo.png": b"theirs",
    }


@pytest.mark.parametrize("name", ["index.html", "walkcore/published.json", "walkcore"])
def test_anothers_file_in_the_way_stops_it_before_anything_is_written(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("theirs")
    with pytest.raises(WalkcoreError, match=r"in the way|Cannot"):
        write_site(tmp_path, FIRST)
    assert held(tmp_path) == {name: b"theirs"}


def test_a_page_that_was_edited_since_is_not_replaced(tmp_path):
    write_site(tmp_path, FIRST)
    (tmp_path / "index.html").write_text("with the city's logo")
    before = held(tmp_path)
    with pytest.raises(WalkcoreError, match=r"index\.html is in the way"):
        write_site(tmp_path, SECOND)
    assert held(tmp_path) == before


def test_the_list_of_our_files_cannot_name_one_elsewhere(tmp_path):
    site = tmp_path / "site"
    write_site(site, FIRST)
    (tmp_path / "other.html").write_bytes(b"x")
    listed = {"published_by_walkcore": {"../other.html": [folder.digest(b"x")]}}
    (site / "walkcore" / "published.json").write_text(json.dumps(listed))
    write_site(site, FIRST)
    assert (tmp_path / "other.html").exists()


def test_one_that_was_cut_short_can_be_repeated(tmp_path, monkeypatch):
    def until_full(path, content, write=folder.write_file):
        if path.name == "fr.html":
            raise WalkcoreError("No space left")
        write(path, content)

    write_site(tmp_path, FIRST)
    with monkeypatch.context() as patch:
        patch.setattr(folder, "write_file", until_full)
        with pytest.raises(WalkcoreError):
            write_site(tmp_path, dict.fromkeys(FIRST, b"new"))
    write_site(tmp_path, SECOND)
    assert held(tmp_path).keys() == {"index.html", "walkcore/published.json"}


def test_a_zip_unpacks_to_the_same_folder(tmp_path):
    write_site(tmp_path / "written", FIRST)
    zipfile.ZipFile(io.BytesIO(zipped(FIRST))).extractall(tmp_path / "unpacked")
    assert held(tmp_path / "unpacked") == held(tmp_path / "written")
