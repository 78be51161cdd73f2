"""The language that sentences are said in: English, except inside `with speaking(...)`.

That holds for the one thread, so a handout in French leaves every visitor's page in English.
Nothing that is kept for later may be made inside it: a cache would hand its words to others.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

SEPARATOR = "between the items of a list"  # the context of ", " and " and " in a catalogue


class Language:
    """English, as the source has it. `catalogues.Translation` is any other."""

    tag = "en"  # as in HTML
    name = "English"
    direction = "ltr"
    credit = ""  # who translated it, in its own words
    is_model_translated = False

    @property
    def title(self) -> str:
        return f"{self.name} (model-translated)" if self.is_model_translated else self.name

    def lacking(self) -> int:
        """How many of the template's entries are left in English."""
        return 0

    def translated(self, english: str, context: str = "") -> str:
        return english

    def counted(self, one: str, many: str, count: int, context: str = "") -> str:
        return one if count == 1 else many

    def knows(self, english: str, context: str) -> bool:
        return True

    def number(self, english: str) -> str:
        """A number such as -1,200.5 or 40%, in this language's signs. Other text stays as it is."""
        return english

    def list_pattern(self, fields: list[str], last: str) -> str:
        """Two or more, joined with "and" or "or"."""
        comma, joint = (self.translated(text, SEPARATOR) for text in (", ", f" {last} "))
        return comma.join(fields[:-1]) + joint + fields[-1]


ENGLISH = Language()
_SPOKEN = ContextVar("language", default=ENGLISH)


def spoken() -> Language:
    return _SPOKEN.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Also a decorator: `@speaking(ENGLISH)` is for what fills the caches that the app shares."""
    token = _SPOKEN.set(language)
    try:
        yield
    finally:
        _SPOKEN.reset(token)
