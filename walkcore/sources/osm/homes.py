"""Which buildings are homes. In many towns most say only `building=yes`."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray

from walkcore.sources.columns import tag_numbers
from walkcore.sources.geometry import Shapes
from walkcore.sources.layers import PAPER_HOME_TYPES
from walkcore.sources.osm.measure import in_metres

KEPT_TAGS = ("building", "building:levels", "building:flats", "addr:housenumber", "addr:street")
_BUSINESS_KEYS = ("shop", "office", "craft", "healthcare")  # can have flats above
_OTHER_USE_KEYS = (
    "tourism", "leisure", "man_made", "power", "industrial", "aeroway", "railway", "military",
    "public_transport", "abandoned", "ruins",
)  # fmt: skip
KEYS = ("building", "landuse", "amenity", "shop", "aeroway", "addr:housenumber")
TAGS = (*KEPT_TAGS, *_BUSINESS_KEYS, *_OTHER_USE_KEYS, "building:use")

_GROUND_FLOOR_AMENITIES = (
    "restaurant", "cafe", "fast_food", "bar", "pub", "ice_cream", "bank", "pharmacy", "doctors",
    "dentist", "post_office",
)  # fmt: skip
_OTHER_USES = ("commercial", "retail", "office", "industrial", "education", "religious", "storage")
_LAND_WITHOUT_HOMES = {
    "landuse": (
        "industrial", "retail", "commercial", "railway", "port", "depot", "garages", "military",
        "cemetery", "allotments", "quarry", "landfill", "education", "religious",
        "greenhouse_horticulture", "recreation_ground",
    ),
    "amenity": ("school", "kindergarten", "college", "university", "hospital", "prison", "fuel"),
    "aeroway": ("aerodrome",),
}  # fmt: skip

_SHED_M2 = 35
_STORE_M2 = 1000  # a low building this large with a shop in it is the shop
_HALL_M2 = 3000  # a low building this large is a warehouse or a hall
_BLOCK_LEVELS = 3


def find_homes(features: GeoDataFrame) -> tuple[GeoDataFrame, list[str]]:
    """The homes, and a note on the buildings that are not."""
    is_home = features["building"].isin(PAPER_HOME_TYPES).to_numpy(copy=True)
    untyped = (features["building"] == "yes").to_numpy()
    is_home[untyped] = _may_be_lived_in(features, untyped)
    buildings = (~features["building"].isin(("", "no"))).sum()
    note = (
        f"Of {buildings:,} mapped buildings, {is_home.sum():,} are taken as homes, "
        f"{(is_home & untyped).sum():,} of them without a stated type. Left out are "
        f"{buildings - (is_home | untyped).sum():,} of other types, such as garages, and "
        f"{(untyped & ~is_home).sum():,} whose tags, size or land use speak against a home."
    )
    return features[is_home], [note] * bool(buildings)


def has_other_use(features: GeoDataFrame) -> pd.Series:
    return _has_any(features, ("amenity", *_BUSINESS_KEYS, *_OTHER_USE_KEYS))


def _may_be_lived_in(features: GeoDataFrame, untyped: NDArray[np.bool_]) -> pd.Series:
    shapes = in_metres(features)
    buildings, outlines = features[untyped], shapes[untyped]
    size = shapely.area(outlines)
    is_block = tag_numbers(buildings["building:levels"]) >= _BLOCK_LEVELS

    use = buildings["building:use"]
    said_so = (tag_numbers(buildings["building:flats"]) > 0) | use.str.contains("resident")
    is_business = _has_any(buildings, _BUSINESS_KEYS)
    is_business |= buildings["amenity"].isin(_GROUND_FLOOR_AMENITIES)
    is_other = (
        _has_any(buildings, _OTHER_USE_KEYS)
        | use.isin(_OTHER_USES)
        | ~buildings["amenity"].isin(("", *_GROUND_FLOOR_AMENITIES))
        | buildings["shop"].isin(("mall", "department_store"))
    )
    shops = shapely.STRtree(shapely.centroid(shapes[(features["shop"] != "").to_numpy()]))
    holds_shop = np.isin(np.arange(len(outlines)), shops.query(outlines, "contains")[0])
    too_large = (size > _HALL_M2) | (holds_shop & (size > _STORE_M2))

    return said_so | (
        (size >= _SHED_M2)
        & ~is_other
        & (is_block | ~(is_business | too_large))
        & ~on_land_without_homes(buildings.geometry.to_numpy(), features)
    )


def _has_any(features: GeoDataFrame, keys: tuple[str, ...]) -> pd.Series:
    return (~features[list(keys)].isin(("", "no"))).any(axis="columns")


def on_land_without_homes(outlines: Shapes, features: GeoDataFrame) -> NDArray[np.bool_]:
    """Where land uses nest, such as a school in a residential district, the smallest decides."""
    without_homes = features[list(_LAND_WITHOUT_HOMES)].isin(_LAND_WITHOUT_HOMES).any(axis=1)
    is_land = (without_homes | (features["landuse"] == "residential")).to_numpy()
    shapes = features.geometry.to_numpy()
    plot, building = shapely.STRtree(shapely.point_on_surface(outlines)).query(
        shapes[is_land], "contains"
    )
    by_size = np.argsort(shapely.area(shapes[is_land])[plot], kind="stable")
    covered, smallest = np.unique(building[by_size], return_index=True)
    ruled_out = np.zeros(len(outlines), dtype=bool)
    ruled_out[covered] = without_homes.to_numpy()[is_land][plot[by_size][smallest]]
    return ruled_out
