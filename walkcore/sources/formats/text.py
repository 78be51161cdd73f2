"""A text file's characters, in whichever encoding it was saved."""

import codecs
import unicodedata
from itertools import pairwise
from pathlib import Path

import charset_normalizer

from walkcore.errors import SourceError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030"]


def read_text(path: Path) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess."""
    data = path.read_bytes()
    notes = []
    try:
        text = data.decode(_unicode_encoding(data))
    except UnicodeDecodeError:
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notes.append(
            f"{path.name} is not UTF-8 and is read as {encoding}. If names look wrong, "
            "save it as UTF-8."
        )
    if "\x00" in text:
        raise SourceError(
            f"{path.name} is damaged or is not a text file. A workbook must end in .xlsx."
        )
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a")), notes


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western Windows, unless the text is in another script: detectors misjudge a few accents."""
    foreign = sum(byte > 127 for byte in data)
    in_runs = sum(min(run) > 127 for run in pairwise(data))
    if in_runs < foreign / 3:
        return "cp1252"
    guess = charset_normalizer.from_bytes(data, cp_isolation=["cp1252", *_OTHER_CODE_PAGES]).best()
    return guess.encoding if guess else "cp1252"
