"""The kind of amenity that an ordinary label names, such as "Grocery Store"."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise

from walkcore.model.categories import CATALOGUE
from walkcore.sources import label_words
from walkcore.sources.category_names import INCLUDED, SYNONYMS, spelling, with_plurals

_BETWEEN_PARTS = re.compile(r"(?i)[,;:/()|&]| [-–] | (?:and|with) ")


@cache
def _phrases(written: str) -> list[str]:
    return with_plurals(written.split(", ")) if written else []


def _by_phrase(table: dict[str, str]) -> dict[str, str]:
    return {phrase: kind for kind, written in table.items() for phrase in _phrases(written)}


# A barber's shop is not what the catalogue means by a shop.
_ENDINGS = {
    phrase: kind
    for phrase, kind in (INCLUDED | SYNONYMS | _by_phrase(label_words.ENDINGS)).items()
    if phrase not in ("shop", "shops", "community", "transit", "entertainment")
}
_BEGINNINGS = _by_phrase(label_words.BEGINNINGS)
_FILLERS = {*_phrases(label_words.FILLERS), "branches"}


def kind_of_label(label: str) -> str:
    """A category of the catalogue, or ""."""
    if exact := SYNONYMS.get(spelling(label)) or INCLUDED.get(spelling(label)):
        return exact
    kinds = (_kind_of_words(spelling(part).split()) for part in _BETWEEN_PARTS.split(label))
    return next((kind for kind in kinds if kind and not is_exception(label, kind)), "")


def kind_in_title(title: str) -> str:
    """The one category that a title such as "schools_2024" mentions, or "". Not "food_banks"."""
    words, known = spelling(title).split(), INCLUDED | SYNONYMS
    phrases = (*words, *map(" ".join, pairwise(words)))
    found = {known[phrase] for phrase in phrases if phrase in known}
    kind = found.pop() if len(found) == 1 else ""
    return "" if is_exception(title, kind) else kind


def including(name: str) -> str:
    """The other category that this one's amenities count in too, or ""."""
    wider = INCLUDED.get(spelling(name), "") if name in CATALOGUE else kind_of_label(name)
    return "" if wider == name else wider


def is_exception(label: str, kind: str) -> bool:
    """Whether it says that it is not of this kind, as "Driving School" and "Car Park" do."""
    phrases = _phrases(label_words.EXCEPTIONS.get(kind, "")) + _phrases(label_words.GONE)
    return _mentions(label, phrases)


def is_sort_of(label: str, kind: str) -> bool:
    """Whether it only says which sort, as "Elementary" does among schools."""
    words = set(spelling(label).split())
    return bool(words) and words <= set(_phrases(label_words.SORTS.get(kind, "")))


def _mentions(label: str, phrases: Iterable[str]) -> bool:
    words = f" {spelling(label)} "
    return any(f" {phrase} " in words for phrase in phrases)


def _kind_of_words(words: list[str]) -> str:
    while words:
        endings = (" ".join(words[start:]) for start in range(max(len(words) - 3, 0), len(words)))
        if kind := next((_ENDINGS[ending] for ending in endings if ending in _ENDINGS), ""):
            return kind
        if words[-1] not in _FILLERS:
            return _BEGINNINGS.get(words[0], "")
        words = words[:-1]
    return ""
