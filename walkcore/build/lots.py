"""What the data tells about each lot: its size, who may use it, and whether to offer it."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.build.serving import whom_lots_serve
from walkcore.model.arrays import Texts
from walkcore.model.uses import INSTITUTIONS, grounds_of

SPACE_M2 = 25.0  # for one car, with its share of the aisles

UNSUITABLE_PARKING = {
    "underground": "underground",
    "rooftop": "rooftop",
    **dict.fromkeys(
        ["street_side", "lane", "on_kerb", "half_on_kerb", "shoulder", "layby"], "kerbside"
    ),
}
GARAGES = ("multi-storey", "garage", "garages", "garage_boxes", "carports", "sheds")
ACCESS = {
    **dict.fromkeys(["private", "no", "permit", "residents", "employees"], "private"),
    **dict.fromkeys(["customers", "destination", "visitors"], "customers"),
    **dict.fromkeys(["yes", "public", "permissive"], "public"),
}


def describe_lots(sites: GeoDataFrame) -> GeoDataFrame:
    """The sites, in metres, with `area_m2`, `capacity`, `access` and `parking` settled."""
    is_parking = sites["id"].str.match("(node|way|relation)/")
    is_parking |= sites["name"].str.contains("parking|car ?park", case=False)
    return sites.assign(
        parking=sites["parking"].mask(is_parking & (sites["parking"] == ""), "yes"),
        area_m2=sites["area_m2"].fillna(sites.area.where(sites.area > 0)),
        capacity=sites["capacity"].fillna(1).astype(np.int64),
        access_tag=sites["access"],
        access=[ACCESS.get(value.lower(), "") for value in sites["access"]],
    )


def in_context(
    lots: GeoDataFrame, homes: GeoDataFrame, amenities: GeoDataFrame, users: GeoDataFrame
) -> GeoDataFrame:
    """The lots with whom they serve, and why some are `left_out`.

    Only parking serves its neighbours. A user's own site is offered unless it is on an
    institution's grounds.
    """
    is_point = lots["area_m2"].isna().to_numpy() & (lots["parking"] != "").to_numpy()
    lots = lots.assign(area_m2=lots["area_m2"].fillna(lots["parking_spaces"] * SPACE_M2))
    found = whom_lots_serve(lots, homes, amenities, users)
    unsuitable = lots["parking"].map(lambda kind: UNSUITABLE_PARKING.get(kind, "")).to_numpy(object)
    # A lot of unknown size fits anything, which a garage's door should not.
    unsuitable = np.where(is_point & lots["parking"].isin(GARAGES), "a garage", unsuitable)
    outlines = lots.geometry[(lots.area > 0) & (unsuitable == "")].to_numpy()
    repeats = shapely.STRtree(lots.geometry.to_numpy()).query(outlines, "contains")[1]
    unsuitable[repeats[is_point[repeats] & (unsuitable[repeats] == "")]] = "part of another lot"
    reserved = reserved_for(found["serves"])
    return lots.assign(**found, left_out=np.where(reserved != "", reserved, unsuitable))


def reserved_for(serves: pd.Series) -> Texts:
    """The `left_out` of sites that serve these."""
    return np.array([grounds_of(code) if code in INSTITUTIONS else "" for code in serves], object)
