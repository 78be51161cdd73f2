"""What the data tells about each lot: its size, who may use it, and whether to offer it."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.model.arrays import Bools

UNSUITABLE_PARKING = {
    "underground": "underground",
    "rooftop": "rooftop",
    **dict.fromkeys(
        ["street_side", "lane", "on_kerb", "half_on_kerb", "shoulder", "layby"], "kerbside"
    ),
}
ACCESS = {
    **dict.fromkeys(["private", "no", "permit", "residents", "employees"], "private"),
    **dict.fromkeys(["customers", "destination", "visitors"], "customers"),
    **dict.fromkeys(["yes", "public", "permissive"], "public"),
}
SCHOOL_OVERLAP = 0.25  # share of a lot inside school grounds that makes it the school's


def describe_lots(sites: GeoDataFrame, amenities: GeoDataFrame) -> GeoDataFrame:
    """The sites, in metres, with `area_m2`, `capacity`, `access` and `left_out` settled."""
    left_out = sites["parking"].str.lower().map(lambda kind: UNSUITABLE_PARKING.get(kind, ""))
    at_school = _on_grounds(sites, amenities[amenities["category"] == "school"])
    return sites.assign(
        area_m2=sites["area_m2"].fillna(sites.area.where(sites.area > 0)),
        capacity=sites["capacity"].fillna(1).astype(np.int64),
        access=[ACCESS.get(value.lower(), "") for value in sites["access"]],
        left_out=np.where(at_school, "school grounds", left_out.to_numpy(object)),
    )


def _on_grounds(sites: GeoDataFrame, schools: GeoDataFrame) -> Bools:
    lots, grounds = sites.geometry.to_numpy(), schools.geometry[schools.area > 0].to_numpy()
    lot, school = shapely.STRtree(grounds).query(lots, predicate="intersects")
    shared = shapely.area(shapely.intersection(lots[lot], grounds[school]))
    inside = np.zeros(len(lots), dtype=bool)
    inside[lot[shared >= SCHOOL_OVERLAP * shapely.area(lots[lot])]] = True
    return inside
