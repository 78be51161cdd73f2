"""Whose grounds a lot or a corner lies on."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.model.arrays import Ints
from walkcore.model.uses import INSTITUTIONS, SERVES, use_code
from walkcore.network.tables import least_of_each
from walkcore.sources.geometry import Shapes

LEAST_OVERLAP = 0.25  # share of a lot inside the grounds that makes it theirs
EDGE_M = 5.0  # grounds are often drawn out to the middle of the streets around them


def users_of_land(context: GeoDataFrame, amenities: GeoDataFrame) -> GeoDataFrame:
    """Grounds and buildings, with whom their parking `serves`, their `name` and `is_grounds`.

    Schools and parks among the amenities stand in for grounds that the context lacks.
    """
    rows = context[context["kind"].isin(("grounds", "building", "landuse"))]
    codes = {written: SERVES.get(use_code(written), "") for written in rows["use"].unique()}
    rows = rows.assign(serves=rows["use"].map(codes), is_grounds=rows["kind"] != "building")
    places = amenities[amenities["category"].isin(("school", "park")) & (amenities.area > 0)]
    places = places.assign(serves=places["category"], is_grounds=True)
    columns = ["serves", "name", "is_grounds", "geometry"]
    found = pd.concat([rows[columns], places[columns]], ignore_index=True)
    return found[~found["is_grounds"] | (found["serves"] != "")].reset_index(drop=True)


def grounds_under(sites: Shapes, users: GeoDataFrame) -> pd.DataFrame:
    """Each site's `serves` and `name`, or "". An institution comes first, and then the smallest."""
    # A building's outline counts too: a parking deck can be a wing of the hospital.
    holds_sites = users["is_grounds"] | users["serves"].isin(INSTITUTIONS)
    grounds = users[holds_sites & (users.area > 0)]
    outlines = grounds.geometry.to_numpy()
    plot, site = shapely.STRtree(sites).query(outlines, predicate="intersects")
    shared = shapely.area(shapely.intersection(sites[site], outlines[plot]))
    inside = shared >= LEAST_OVERLAP * shapely.area(sites[site])
    return _first_claim(grounds, plot[inside], site[inside], len(sites))


def institutions_grounds(users: GeoDataFrame) -> GeoDataFrame:
    return users[users["is_grounds"] & users["serves"].isin(INSTITUTIONS)]


def institution_around(corners: Shapes, grounds: GeoDataFrame) -> pd.DataFrame:
    """As `grounds_under`, for the corners that are well inside these `institutions_grounds`."""
    outlines = grounds.geometry.to_numpy()
    plot, corner = shapely.STRtree(corners).query(outlines, predicate="contains")
    inside = ~shapely.dwithin(shapely.boundary(outlines)[plot], corners[corner], EDGE_M)
    return _first_claim(grounds, plot[inside], corner[inside], len(corners))


def institution_beside(lots: Shapes, users: GeoDataFrame) -> pd.DataFrame:
    """As `grounds_under`, for the lots that border on an institution's grounds."""
    grounds = institutions_grounds(users)
    plot, lot = shapely.STRtree(lots).query(grounds.geometry.to_numpy(), "dwithin", EDGE_M)
    return _first_claim(grounds, plot, lot, len(lots))


def _first_claim(grounds: GeoDataFrame, plot: Ints, site: Ints, sites: int) -> pd.DataFrame:
    """Each `plot`, a row of the grounds, claims the `site` that it is paired with."""
    serves, name = (grounds[column].to_numpy(object)[plot] for column in ("serves", "name"))
    size = shapely.area(grounds.geometry.to_numpy()[plot])
    first = least_of_each(site, ~np.isin(serves, INSTITUTIONS), size, name == "")
    claims = np.full((sites, 2), "", dtype=object)
    claims[site[first]] = np.column_stack([serves, name])[first]
    return pd.DataFrame(claims, columns=["serves", "name"], dtype=object)
