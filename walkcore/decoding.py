"""A file's bytes as text, in whichever encoding it was saved."""

import codecs
from typing import NamedTuple

import chardet

from walkcore.errors import SourceError


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...]  # names the encoding, if that is a guess


def decoded(content: bytes, file: str) -> Decoded:
    content = content.removeprefix(codecs.BOM_UTF8)
    # All of it is looked at, since the only accent may be in the last row.
    guess = chardet.detect(
        content, encoding_era=chardet.EncodingEra.MODERN_WEB, max_bytes=len(content) + 1
    )
    encoding = guess["encoding"] or "utf-8"
    text = content.decode(encoding, errors="replace")
    if "\x00" in text:
        raise SourceError(f"{file} is damaged or is not a text file.")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if encoding.lower().startswith(("ascii", "utf")):
        return Decoded(text, ())
    note = f"{file} is not UTF-8 and is read as {encoding}. If names look wrong, save it as UTF-8."
    return Decoded(text, (note,))
