"""The catalogue of amenity categories, read from data/categories.toml."""

import math
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from walkcore.paths import APP_ROOT

USUAL_LOT_M2 = 200.0


@dataclass(frozen=True)
class Category:
    name: str
    singular: str
    plural: str
    ranks: tuple[float, ...] = (1.0,)
    least_lot_m2: float = USUAL_LOT_M2
    most_people: float = math.inf
    default: bool = False
    osm: Mapping[str, list[str]] = field(default_factory=dict)
    merges_tags: bool = False
    includes: Sequence[str] = ()


def _read_catalogue() -> Mapping[str, Category]:
    entries = tomllib.loads((APP_ROOT / "data" / "categories.toml").read_text(encoding="utf-8"))
    return MappingProxyType(
        {
            name: Category(name, **{**entry, "ranks": tuple(map(float, entry["ranks"]))})
            for name, entry in entries.items()
        }
    )


CATALOGUE = _read_catalogue()
DEFAULT_CATEGORIES = tuple(name for name, entry in CATALOGUE.items() if entry.default)


def category(name: str) -> Category:
    """The catalogue's entry, or a plain one for a category that only the user's data knows."""
    return CATALOGUE.get(name) or Category(name, singular=name, plural=f"{name} locations")


def in_catalogue_order(names: Iterable[str]) -> tuple[str, ...]:
    """One order for any set of categories, so that ties break alike however they were listed."""
    wanted = set(names)
    return (*(name for name in CATALOGUE if name in wanted), *sorted(wanted - CATALOGUE.keys()))
