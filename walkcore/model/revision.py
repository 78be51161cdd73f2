"""What a build depends on besides its source: the build's code, and the catalogue."""

import hashlib
import json
from dataclasses import asdict

from walkcore.model.categories import CATALOGUE
from walkcore.model.instance import Facts

# Raise it when the same source would give a better region. Release 1 built revision 1.
BUILD_REVISION = 2

FIRST_CATEGORIES = (
    "grocery", "restaurant", "school", "shopping", "coffee", "bank", "park", "books",
    "entertainment", "convenience",
)  # fmt: skip


def catalogue_digest() -> str:
    """Changes with anything in the catalogue but its words and its order."""
    entries = {
        name: asdict(entry) | {"singular": "", "plural": ""} for name, entry in CATALOGUE.items()
    }
    return hashlib.sha256(json.dumps(entries, sort_keys=True).encode()).hexdigest()[:16]


def never_looked_for(facts: Facts) -> list[str]:
    """Categories that the data may lack only because the catalogue gained them later."""
    return [name for name in CATALOGUE if name not in (*facts.looked_for, *facts.categories)]
