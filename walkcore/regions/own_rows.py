"""Where a file's rows fall in a place, and which of them can be used there."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from walkcore.errors import SourceError
from walkcore.model.arrays import Bools
from walkcore.model.categories import CATALOGUE
from walkcore.model.score import REACH_M
from walkcore.network.graph import BLOCK_CONNECTOR_M
from walkcore.network.snapping import LONGEST_CONNECTOR_M
from walkcore.sources import Layers
from walkcore.sources.assemble import require_near
from walkcore.sources.formats import Grid
from walkcore.sources.geometry import utm_crs
from walkcore.sources.own import ChoiceError, cleaned
from walkcore.sources.placing import put_in_place
from walkcore.sources.study_area import NEAR_M, around
from walkcore.sources.table import Table, numbered_table

_OUTSIDE = "outside the place"
_TOO_SMALL = "too small for any amenity"
_LEAST_LOT_M2 = min(category.least_lot_m2 for category in CATALOGUE.values())


@dataclass(frozen=True, eq=False)
class PlaceShapes:
    """What is known of it, in degrees. Before a download, that is only its areas."""

    areas: GeoDataFrame
    streets: GeoSeries | None = None
    homes: GeoSeries | None = None

    @classmethod
    def of(cls, layers: Layers) -> "PlaceShapes":
        return cls(layers.areas, layers.network.geometry, layers.homes.geometry)


def rows_in(place: PlaceShapes, written: Table, layer: str) -> Table:
    """The table with clean geometry, and its coordinates mended by where the place is."""
    if isinstance(written, Grid):
        return cleaned(written.within(around(place.areas, NEAR_M).bounds), layer)
    shapes = place.streets
    if shapes is None:  # corners, as a long outline would not pass for a street in degrees
        shapes = GeoSeries(shapely.points(place.areas.total_bounds.reshape(2, 2)))
    known = numbered_table("the place", pd.DataFrame(index=shapes.index), shapes, place.areas.crs)
    own = replace(written, notes=list(written.notes))
    table = cleaned(put_in_place({"network": known, "own": own})["own"], layer)
    require_near(table, known)
    return table


def why_unused(place: PlaceShapes, table: Table, layer: str) -> pd.Series:
    """For each row of a table from `rows_in`, the reason that it cannot be used, or ""."""
    shapes = table.geometry.to_numpy()

    def within(margin_m: float) -> Bools:
        return np.asarray(shapely.intersects(around(place.areas, margin_m), shapes))

    def near(others: GeoSeries | None, metres: float, *, unknown: bool) -> Bools:
        if others is None or others.empty:
            return np.full(len(shapes), unknown)
        crs = utm_crs(place.areas)
        tree, rows = shapely.STRtree(others.to_crs(crs)), table.geometry.to_crs(crs).to_numpy()
        return np.isin(np.arange(len(rows)), tree.query_nearest(rows, metres, all_matches=False)[0])

    faults: dict[str, Bools | pd.Series] = {}
    if layer in ("sites", "homes"):
        faults[_OUTSIDE] = ~within(0)
        longest_m = LONGEST_CONNECTOR_M if layer == "sites" else BLOCK_CONNECTOR_M
        faults["far from any street"] = ~near(place.streets, longest_m, unknown=True)
    elif layer == "census":
        faults[_OUTSIDE] = ~within(NEAR_M)
    elif layer == "areas":
        faults["with no home in it"] = ~near(place.homes, 1, unknown=True)
    elif layer in ("amenities", "network"):
        on_streets = near(place.streets, LONGEST_CONNECTOR_M, unknown=False)
        faults["out of walking reach"] = ~within(REACH_M) & ~on_streets
    if layer == "sites":
        faults[_TOO_SMALL] = table.amounts("area_m2").between(0, _LEAST_LOT_M2, "neither")
        faults["with a capacity of 0"] = table.amounts("site_capacity") == 0
    if layer in ("census", "homes"):
        people = table.amounts("people")
        faults["with no people"] = ~(people > 0) if layer == "census" else people == 0
    reasons = pd.Series("", table.values.index, dtype="str")
    for reason, rows in reversed(faults.items()):
        reasons = reasons.mask(np.asarray(rows), reason)
    return reasons


def require_usable(table: Table, reasons: pd.Series) -> None:
    if (reasons == "").any():
        return
    counts = ", ".join(f"{count:,} {reason}" for reason, count in reasons.value_counts().items())
    message = f"No row of {table.file} can be used: {counts or 'none has a shape'}."
    if (reasons == _TOO_SMALL).any():
        raise ChoiceError(f"{message} Check the unit of their sizes.", "unit")
    raise SourceError(message)
