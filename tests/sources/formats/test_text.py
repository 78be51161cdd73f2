import pytest

from walkcore.errors import SourceError
from walkcore.sources.formats.text import read_text


@pytest.mark.parametrize(
    ("name", "encoding", "guessed"),
    [
        ("Café Größe", "utf-8-sig", False),
        ("Café Größe", "utf-16", False),
        ("Café Größe", "utf-16-be", False),
        ("Café Größe", "cp1252", True),
        ("Größe", "cp1252", True),
        ("Средняя школа имени Пушкина на Большой улице", "cp1251", True),
    ],
)
def test_encodings_are_recognised_and_a_guess_is_noted(tmp_path, name, encoding, guessed):
    written = f"name,lon,lat\n{name},10,50\n"
    (tmp_path / "homes.csv").write_bytes(written.encode(encoding))
    text, notes = read_text(tmp_path / "homes.csv")
    assert (text, bool(notes)) == (written, guessed)


def test_a_renamed_workbook_is_refused(tmp_path):
    (tmp_path / "homes.csv").write_bytes(b"PK\x03\x04\x14\x00\x06\x00" + bytes(range(256)))
    with pytest.raises(SourceError, match="not a text file"):
        read_text(tmp_path / "homes.csv")
