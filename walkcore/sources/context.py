"""The context layer: what lies around the streets and homes."""

from geopandas import GeoDataFrame

from walkcore.errors import SourceError, did_you_mean
from walkcore.network.barriers import BARRIER_KINDS
from walkcore.sources.ids import given_ids, with_unique_ids
from walkcore.sources.table import Table

CONTEXT_KINDS = (
    "land", "water", "green", "landuse", "rail", "motorway", "wall", "building", "grounds",
    "entrance",
)  # fmt: skip
_OTHER_WORDS = {
    "river": "water", "lake": "water", "sea": "water", "park": "green", "forest": "green",
    "green_space": "green", "land_use": "landuse", "railway": "rail", "highway": "motorway",
    "freeway": "motorway", "expressway": "motorway", "fence": "wall", "buildings": "building",
    "gate": "entrance",
}  # fmt: skip


def context_frame(table: Table) -> GeoDataFrame:
    if len(table) and not table.find("kind"):
        raise SourceError(
            f"{table.file} has no kind column. Add one that says what each shape is: "
            f"{', '.join(CONTEXT_KINDS)}. Its columns are: {table.column_list()}."
        )
    kinds = table.text("kind").str.lower().str.replace(" ", "_").replace(_OTHER_WORDS)
    known = kinds.isin(CONTEXT_KINDS)
    if not known.all():
        first = kinds[~known].iloc[0]
        advice = f"{did_you_mean(first, CONTEXT_KINDS)} The kinds are {', '.join(CONTEXT_KINDS)}"
        if not known.any():
            table.refuse(~known, f"{first!r} is not a kind of context.{advice}.")
        table.note(~known, f"left out, as {first!r} is not a kind of context.{advice}")
    columns = {
        "id": given_ids(table),
        "kind": kinds,
        "name": table.text("name"),
        "use": table.text("use").str.lower(),
        "barrier": table.flags("barrier").where(
            table.text("barrier") != "", kinds.isin(BARRIER_KINDS)
        ),
    }
    return with_unique_ids(GeoDataFrame(columns, geometry=table.geometry)[known])
