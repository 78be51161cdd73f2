import pytest

from walkcore.errors import SourceError
from walkcore.files import decoded

GERMAN = ["Café Größe", "Bäckerei Müller", "Grundschule Süd"]
POLISH = ["Żabka", "Szkoła Podstawowa nr 3", "Sklep spożywczy Społem"]
RUSSIAN = ["Средняя школа имени Пушкина на Большой улице"]


def table(names):
    return "name,lon,lat\n" + "".join(f"{name},10,50\n" for name in names)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_is_read_without_a_note(encoding):
    assert decoded(table(GERMAN).encode(encoding), "homes.csv") == (table(GERMAN), ())


@pytest.mark.parametrize(("names", "page"), [(GERMAN, 1252), (POLISH, 1250), (RUSSIAN, 1251)])
def test_a_code_page_is_recognised_and_named_as_a_guess(names, page):
    text, [note] = decoded(table(names).encode(f"cp{page}"), "homes.csv")
    assert text == table(names)
    assert "homes.csv is not UTF-8 and is read as " in note


def test_a_wrong_guess_from_too_little_text_changes_no_figure():
    text, notes = decoded("name;people\nCafé Größe;1\xa0200\n".encode("cp1252"), "homes.csv")
    assert (text.rpartition(";")[2], len(notes)) == ("1\xa0200\n", 1)


def test_the_only_accent_may_be_in_the_last_row():
    written = table(["Mill"] * 50_000 + ["Café"])
    assert decoded(written.encode(), "homes.csv") == (written, ())


def test_the_mark_that_ends_a_dos_file_is_dropped():
    assert decoded(b"lon,lat\r\n10,50\r\n\x1a", "homes.csv").text == "lon,lat\r\n10,50\r\n"


def test_a_renamed_workbook_is_refused():
    with pytest.raises(SourceError, match="not a text file"):
        decoded(b"PK\x03\x04\x14\x00\x06\x00" + bytes(range(256)), "homes.csv")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_a_table_of_numbers_in_utf_16_needs_no_mark(encoding):
    written = "X\tY\r\n" + "".join(f"34.25{n}\t20.16{n}\r\n" for n in range(30))
    assert decoded(written.encode(encoding), "homes.csv") == (written, ())
