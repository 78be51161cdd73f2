"""Fonts for pictures: Matplotlib's own, and then those of the system for the letters it lacks."""

import threading
import unicodedata
from functools import cache
from pathlib import Path

from matplotlib.font_manager import fontManager
from matplotlib.ft2font import FT2Font

from walkcore.text.charts import MINUTES
from walkcore.text.language import ENGLISH, Language, spoken
from walkcore.text.saying import say

OWN_FAMILY = "DejaVu Sans"
_LOOKING = threading.Lock()


def can_draw(text: str) -> bool:
    return all(map(family_with, text))


def legible_language() -> Language:
    """The spoken one, or English where no font here has its letters."""
    return spoken() if can_draw(say(MINUTES)) else ENGLISH


def families_for(text: str) -> list[str]:
    return list(dict.fromkeys([OWN_FAMILY, *filter(None, map(family_with, text))]))


def without_boxes(text: str) -> str:
    """A letter that no font has would be drawn as an empty box."""
    return "".join(letter if family_with(letter) else "?" for letter in text)


@cache
def family_with(letter: str) -> str | None:
    if unicodedata.category(letter) in ("Cc", "Cf"):  # a line break or a joiner: not drawn
        return OWN_FAMILY
    with _LOOKING:
        return next((name for name, font in _fonts() if font.get_char_index(ord(letter))), None)


@cache
def _fonts() -> list[tuple[str, FT2Font]]:
    """A plain face of each family. "Last Resort" has a box for every letter."""
    plainest_last = sorted(
        (entry for entry in fontManager.ttflist if not entry.name.startswith("Last Resort")),
        key=lambda entry: (entry.style == "normal", entry.weight == 400),
    )
    files = {entry.name: entry.fname for entry in plainest_last}
    names = sorted(files, key=lambda name: (name != OWN_FAMILY, "Sans" not in name, name))
    return [(name, FT2Font(files[name])) for name in names if Path(files[name]).exists()]
