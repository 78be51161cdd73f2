"""From a category as a file spells it to the catalogue's name."""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

from walkcore.model.categories import CATALOGUE


def spelling(name: str) -> str:
    """Without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.lower())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def with_plurals(words: Iterable[str]) -> list[str]:
    forms = [(w, f"{w[:-1]}ies" if w.endswith("y") else f"{w}s") for w in words]
    return [spelling(form) for pair in forms for form in pair]


def _synonyms() -> dict[str, str]:
    """The spellings that are renamed. A category that another includes keeps its own name."""
    synonyms = {}
    for name, entry in CATALOGUE.items():
        # Tags that need merging are too loose for names: a "centre" need not be a clinic.
        tags = [] if entry.merges_tags else [v for values in entry.osm.values() for v in values]
        for word in (*with_plurals(tags), spelling(entry.plural), spelling(entry.singular)):
            if INCLUDED.get(word) != name:
                synonyms[word] = name
    return synonyms | {spelling(name): name for name in CATALOGUE}


INCLUDED = {
    word: name for name, entry in CATALOGUE.items() for word in with_plurals(entry.includes)
}
SYNONYMS = _synonyms()


def catalogue_names(categories: pd.Series) -> pd.Series:
    """Each known category under its catalogue name, and any other in lower case."""
    names = {
        written: SYNONYMS.get(spelling(written), " ".join(written.lower().split()))
        for written in categories.unique()
    }
    return categories.map(names).astype("str")
