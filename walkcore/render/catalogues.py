"""Languages other than English: one gettext .po file each, which is read as it is."""

import gettext
import io
import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from string import Formatter
from typing import Any

from babel import Locale, UnknownLocaleError
from babel.lists import format_list
from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import PoFileError, read_po, write_po

from walkcore.errors import SourceError, quoted
from walkcore.render.i18n import ENGLISH, Language
from walkcore.render.words import listed
from walkcore.settings import languages_folder

SHIPPED = Path(__file__).with_name("locales")
TEMPLATE = SHIPPED / "walkcore.pot"
CREDITS = "translator-credits"  # the entry in which a catalogue says who translated it
ABOUT: dict[str, Any] = {"project": "walkcore", "version": "1", "msgid_bugs_address": " "}
LARGEST_FILE = 2_000_000  # bytes

_TAG = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8}){0,2}", re.IGNORECASE)
_NUMBER = re.compile(r"([+-]?)([0-9][0-9,]*(?:\.([0-9]+))?)(%?)")


class Translation(Language):
    """What it lacks is said in English. One that Babel does not know has English numbers."""

    def __init__(self, catalogue: Catalog, tag: str) -> None:
        self.tag, self._locale = tag, _locale(tag)
        self._forms = {
            (message.context or "", _forms_of(message.id)[0]): list(_with_layouts(message))
            for message in catalogue
            if message.id and all(_forms_of(message.string)) and not message.fuzzy
        }
        self._plural_form = gettext.c2py(catalogue.plural_expr)
        self.name = (self._locale and self._locale.display_name) or tag
        self.direction = self._locale.text_direction if self._locale else "ltr"
        self.credit = self.translated(CREDITS) if self.knows(CREDITS, "") else ""
        self.is_model_translated = catalogue.last_translator.startswith("Model-translated")

    def translated(self, english: str, context: str = "") -> str:
        return self._forms.get((context, english), [english])[0]

    def counted(self, one: str, many: str, count: int, context: str = "") -> str:
        if forms := self._forms.get((context, one)):
            return forms[min(self._plural_form(int(count)), len(forms) - 1)]
        return super().counted(one, many, count)

    def knows(self, english: str, context: str) -> bool:
        return (context, english) in self._forms

    def number(self, english: str) -> str:
        """From the English digits, so that every language rounds alike."""
        if self._locale is None or not (parts := _NUMBER.fullmatch(english)):
            return english
        sign, digits, decimals, percent = parts.groups("")
        formats = self._locale.percent_formats if percent else self._locale.decimal_formats
        pattern = copy(formats[None])
        pattern.frac_prec = len(decimals), len(decimals)
        value = Decimal(digits.replace(",", "")) / (100 if percent else 1)
        return sign + str(pattern.apply(value, self._locale, group_separator="," in digits))

    def list_pattern(self, fields: list[str], last: str) -> str:
        if self._locale is None:
            return super().list_pattern(fields, last)
        return format_list(fields, "or" if last == "or" else "standard", self._locale)

    def lacking(self) -> int:
        wanted = (message for message in template() if message.id and message.id != CREDITS)
        return sum(not self.knows(_forms_of(m.id)[0], m.context or "") for m in wanted)


def language_files() -> dict[str, Path]:
    """By tag. A file in the user's folder takes the place of one that is shipped."""
    files = [*sorted(SHIPPED.glob("*.po")), *sorted(languages_folder().glob("*.po"))]
    return {_spelled(file.stem).lower(): file for file in files}


def language_for(name: str) -> Language:
    """`name` is a tag such as "fr"."""
    files, tag = language_files(), _spelled(name).lower()
    if tag in files:
        return read_language(files[tag])
    if tag == ENGLISH.tag:
        return ENGLISH
    raise SourceError(
        f"There is no language {quoted(name)}. There are {listed([ENGLISH.tag, *files])}.",
        hint="The command `languages --new` starts another.",
    )


def read_language(path: Path) -> Translation:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise SourceError(f"Cannot read {path}: {error.strerror}.") from error
    if len(content) > LARGEST_FILE:
        raise SourceError(
            f"{path.name} is over {LARGEST_FILE // 10**6} MB, the most for a language."
        )
    return _translation(content, path)


def empty_catalogue(tag: str) -> bytes:
    """For a translator to fill in, with as many plural forms as that language has."""
    catalogue = Catalog(_checked(tag).replace("-", "_"), **ABOUT, fuzzy=False)
    catalogue.update(template())
    catalogue.header_comment = template().header_comment
    file = io.BytesIO()
    write_po(file, catalogue, width=100)
    return file.getvalue()


@lru_cache(maxsize=1)
def template() -> Catalog:
    with TEMPLATE.open("rb") as file:
        return read_po(file)


@lru_cache(maxsize=8)
def _translation(content: bytes, path: Path) -> Translation:
    try:
        catalogue = read_po(io.BytesIO(content.removeprefix(BOM_UTF8)), abort_invalid=True)
        return Translation(catalogue, _checked(catalogue.locale_identifier or path.stem))
    except (PoFileError, LookupError, ValueError) as error:
        raise SourceError(f"{path.name} cannot be used as a language. {error}") from None


def _with_layouts(message: Message) -> Iterator[str]:
    """Its translations, each field laid out as in English, so that no figure is rounded anew."""
    english = _forms_of(message.id)
    layouts = {name: layout for form in english for name, layout in fields_of(form)}
    for form in _forms_of(message.string):
        try:
            used = {name for name, _ in fields_of(form)}
        except ValueError:
            raise ValueError(f"A brace has no partner in {quoted(form)}.") from None
        # A plural form may leave a field out, as "one" does its count.
        if used - layouts.keys() or (len(english) == 1 and used != layouts.keys()):
            names = listed([f"{{{name}}}" for name in layouts]) or "none"
            raise ValueError(f"The fields in {quoted(form)} must be those of the English: {names}.")
        yield "".join(
            text.replace("{", "{{").replace("}", "}}")
            + (f"{{{name}:{layouts[name]}}}" if name else "")
            for text, name, _, _ in Formatter().parse(form)
        )


def fields_of(pattern: str) -> list[tuple[str, str]]:
    """Each one's name and layout."""
    parts = Formatter().parse(pattern)
    return [(name, layout or "") for _, name, layout, _ in parts if name is not None]


def _forms_of(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return [text or ""] if text is None or isinstance(text, str) else list(text)


def _locale(tag: str) -> Locale | None:
    try:
        return Locale.parse(tag, sep="-")
    except UnknownLocaleError:
        return None


def _checked(tag: str) -> str:
    if not _TAG.fullmatch(_spelled(tag)):
        raise SourceError(f"{quoted(tag)} is not a language's code, such as de or pt-BR.")
    return _spelled(tag)


def _spelled(tag: str) -> str:
    return tag.replace("_", "-")
