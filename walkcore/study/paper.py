"""What the paper published, read from data/paper.toml."""

import tomllib
from collections.abc import Iterable

import pandas as pd

from walkcore.paths import APP_ROOT
from walkcore.store.instances import Area

_PUBLISHED = tomllib.loads((APP_ROOT / "data" / "paper.toml").read_text("utf-8"))

AREA_IDS = tuple(map(str, _PUBLISHED["areas"]))
EXAMPLE_ID: str = _PUBLISHED["example"]["id"]
EXAMPLE_K: int = _PUBLISHED["example"]["k"]
K_VALUES = tuple(range(1, 10))
HEADLINE_K = 3


def published(table: str) -> pd.DataFrame:
    return pd.DataFrame(_PUBLISHED[table]["rows"], columns=_PUBLISHED[table]["columns"])


def has_papers_areas(areas: Iterable[Area]) -> bool:
    """Whether this is Toronto, whatever the region was named."""
    names = {area.area.partition("/")[2]: area.name for area in areas}
    return names.keys() >= set(AREA_IDS) and _PUBLISHED["example"]["name"] in names[EXAMPLE_ID]
