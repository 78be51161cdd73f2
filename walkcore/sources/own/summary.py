"""What a file of the user's own gives, in a line."""

from walkcore.model.categories import CATALOGUE
from walkcore.sources.category_names import catalogue_names
from walkcore.sources.table import Table

_MOST_KINDS = 12


def summary(table: Table, layer: str) -> str:
    """Of a table that `Opened.read` gave."""
    if not len(table):
        return "A grid of people, of which only the cells over the place are read"
    facts = ["1 row" if len(table) == 1 else f"{len(table):,} rows"]
    if layer == "amenities":
        kinds = catalogue_names(table.text("category")).value_counts()
        facts += [_counted(name, count) for name, count in kinds[:_MOST_KINDS].items()]
        if len(kinds) > _MOST_KINDS:
            facts.append(f"{kinds[_MOST_KINDS:].sum():,} of other kinds")
    elif layer == "sites" and (sizes := table.amounts("area_m2")).any():
        large = sizes >= CATALOGUE["grocery"].least_lot_m2
        facts.append(f"{large.sum():,} large enough for a grocery")
        if unknown := int((~(sizes > 0)).sum()):
            facts.append(f"{unknown:,} with no size")
    elif layer in ("census", "homes") and table.find("people"):
        facts.append(f"{table.amounts('people').sum():,.0f} people")
        facts += [f"group {name}" for name in table.groups or ()]
    return " · ".join(facts)


def _counted(kind: str, count: int) -> str:
    if kind not in CATALOGUE:
        return f"{count:,} of the kind “{kind}”"
    return f"{count:,} {CATALOGUE[kind].singular if count == 1 else CATALOGUE[kind].plural}"
