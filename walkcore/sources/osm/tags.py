"""Questions about a table that has a text column for each tag, "" where it is not set."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from walkcore.model.arrays import Bools


def has_any(objects: pd.DataFrame, keys: Iterable[str]) -> Bools:
    """Whether each sets one of the keys, to whatever value."""
    return np.asarray(np.any([objects[key].to_numpy() != "" for key in keys], axis=0))


def matches(tags: pd.Series, pattern: str) -> Bools:
    """Whether the pattern is found in each. Few values differ, and each is searched once."""
    codes, values = pd.factorize(tags)
    search = re.compile(pattern).search
    found = np.array([bool(search(value)) for value in values], dtype=bool)
    return np.asarray(found[codes])
