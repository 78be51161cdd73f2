"""From a category as a file spells it to the catalogue's name."""

import re
import unicodedata

import pandas as pd

from walkcore.model.categories import CATALOGUE


def _spelling(name: str) -> str:
    """Without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.lower())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def _synonyms() -> dict[str, str]:
    synonyms = {}
    for name, entry in CATALOGUE.items():
        tag_values = [value for values in entry.osm.values() for value in values]
        plurals = [f"{v[:-1]}ies" if v.endswith("y") else f"{v}s" for v in tag_values]
        for word in (*plurals, *tag_values, entry.plural, entry.singular):
            synonyms[_spelling(word)] = name
    return synonyms | {_spelling(name): name for name in CATALOGUE}


_SYNONYMS = _synonyms()


def category_in(title: str) -> str:
    """The one category that a title such as "schools_2024" mentions, or ""."""
    found = {_SYNONYMS[word] for word in _spelling(title).split() if word in _SYNONYMS}
    return found.pop() if len(found) == 1 else ""


def catalogue_names(categories: pd.Series) -> pd.Series:
    """Each known category under its catalogue name, and any other in lower case."""
    names = {
        written: _SYNONYMS.get(_spelling(written), " ".join(written.lower().split()))
        for written in categories.unique()
    }
    return categories.map(names).astype("str")
