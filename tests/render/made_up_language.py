"""A language that runs from the right: the template, with every Latin letter made an Arabic one."""

import io
import re
import string

from babel.messages.pofile import read_po, write_po

from walkcore.render.catalogues import empty_catalogue

_ARABIC = "ابتثجحخدذرزسشصضطظعغفقكلمنه"
_LETTERS = str.maketrans(string.ascii_letters, _ARABIC * 2)


def made_up_catalogue(folder):
    catalogue = read_po(io.BytesIO(empty_catalogue("ar")))
    for message in (message for message in catalogue if message.id):
        if message.pluralizable:  # Arabic has six forms. A digit tells them apart
            message.string = [f"{_disguised(message.id[1])}{form}" for form in range(6)]
        else:
            message.string = _disguised(message.id)
    with (folder / "ar.po").open("wb") as file:
        write_po(file, catalogue)
    return folder / "ar.po"


def _disguised(pattern):
    parts = re.split(r"(\{.*?\})", pattern)
    return "".join(part if part.startswith("{") else part.translate(_LETTERS) for part in parts)
