"""Which buildings are homes. In many towns most say only `building=yes`."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from walkcore.model.arrays import Bools, Texts
from walkcore.sources.columns import tag_levels, tag_metres, tag_numbers
from walkcore.sources.geometry import Shapes
from walkcore.sources.layers import GROUND_FLOOR, PAPER_HOME_TYPES, WHOLE_BUILDING
from walkcore.sources.osm import status, uses
from walkcore.sources.osm.measure import in_metres
from walkcore.sources.osm.tags import matches

_COPIED_TAGS = ("building", "building:levels", "building:flats", "height", "addr:housenumber",
                "addr:street")  # fmt: skip
KEPT_TAGS = (*_COPIED_TAGS, "not_homes")
_OTHER_USE_KEYS = (
    "amenity", "shop", "office", "craft", "healthcare", "tourism", "leisure", "man_made", "power",
    "industrial", "aeroway", "railway", "military", "public_transport", "government",
)  # fmt: skip
KEYS = (*uses.KEYS, "addr:housenumber")
TAGS = (*_COPIED_TAGS, *_OTHER_USE_KEYS, *uses.TAGS, *status.TAGS, "building:use",
        "social_facility")  # fmt: skip

_SAYS_HOMES = r"resident|apartment|flats|mixed|duplex|townhouse|^semi|^house;|;house"
_CARE_HOMES = ("nursing_home", "assisted_living", "group_home")
_NAME_OF_HOMES = (
    r"(?i)apartment|\bapts?\b|residen|résiden|condo|flats?\b|housing|living|senior|village|manor"
    r"|court\b|towers?\b|mansions|estate|wohn|heim\b|immeuble|vivienda"
)
_LAND_WITHOUT_HOMES = (
    "railway", "garages", "allotments", "quarry", "landfill", "greenhouse_horticulture",
    "recreation_ground", "harbour",
)  # fmt: skip
_HOMES_LAND, _OTHER_LAND = "homes", "other"

_SHED_M2 = 35
_TOWN_HOUSE_M2 = 500  # up to this, a building in a row has flats over its shop or office
_PREMISES_M2 = 700
_STORE_M2 = 1000  # a low building this large with a shop in it is the shop
_HALL_M2 = 3000  # a low building this large is a warehouse or a hall
_HALL_DEPTH_M = 17  # twice the area over the perimeter: homes need windows, and are shallower
_BLOCK_LEVELS, _BLOCK_HEIGHT_M = 3, 9
_NEIGHBOURS, _MOSTLY = 30, 0.6


def find_homes(features: GeoDataFrame, used_for: pd.DataFrame) -> tuple[GeoDataFrame, list[str]]:
    """The homes, and a note on the buildings that are not. `used_for` is from `find_uses`.

    Every building of the paper's types is kept for paper rules. `not_homes` marks the part of it
    that nobody lives in under planner rules.
    """
    is_building = ~features["building"].isin(("", "no"))
    if not is_building.any():
        return features[is_building].assign(not_homes=""), []
    buildings = features[is_building].assign(
        use=used_for["use"][is_building], by_point=used_for["by_point"][is_building]
    )
    typed = buildings["building"].isin(PAPER_HOME_TYPES).to_numpy()
    untyped = (buildings["building"] == "yes").to_numpy()
    has_shop = (buildings["use"] != "").to_numpy() & ~_is_care_home(buildings)

    lived_in = _said_to_be_homes(buildings) & ~_converted(buildings)
    unsure = untyped & ~lived_in
    land = land_under(buildings.geometry.to_numpy()[unsure], features)
    lived_in[unsure] = _may_be_lived_in(buildings, unsure, land, features)
    has_shop[unsure] |= land == "shop"
    lived_in &= ~status.is_abandoned(buildings).to_numpy()

    note = (
        f"Of {len(buildings):,} mapped buildings, {lived_in.sum():,} are taken as homes, "
        f"{(lived_in & untyped).sum():,} of them without a stated type. Left out are "
        f"{(~lived_in & ~untyped).sum():,} of other types, such as garages, and "
        f"{(~lived_in & untyped).sum():,} whose use, size or surroundings speak against a home."
    )
    not_homes = np.select([~lived_in, has_shop], [WHOLE_BUILDING, GROUND_FLOOR], "")
    return buildings.assign(not_homes=not_homes)[lived_in | typed], [note]


def has_other_use(features: pd.DataFrame) -> pd.Series:
    return (~features[list(_OTHER_USE_KEYS)].isin(("", "no"))).any(axis="columns")


def on_land_without_homes(outlines: Shapes, features: GeoDataFrame) -> Bools:
    return ~np.isin(land_under(outlines, features), ("", _HOMES_LAND))


def land_under(outlines: Shapes, features: GeoDataFrame) -> Texts:
    """The use of the smallest plot around each, such as a school in a residential district."""
    plots = features[features["building"].isin(("", "no")) & (features["osm_type"] != "node")]
    use = uses.use_by_tags(plots).mask(plots["landuse"].isin(_LAND_WITHOUT_HOMES), _OTHER_LAND)
    for_homes = (use == "care_home") | ((use == "") & (plots["landuse"] == "residential"))
    use = use.mask(for_homes, _HOMES_LAND)
    shapes = plots.geometry[use != ""].to_numpy()
    plot, inner = shapely.STRtree(shapely.point_on_surface(outlines)).query(shapes, "contains")
    by_size = np.argsort(shapely.area(shapes)[plot], kind="stable")
    covered, smallest = np.unique(inner[by_size], return_index=True)
    found = np.full(len(outlines), "", dtype=object)
    found[covered] = use[use != ""].to_numpy(object)[plot[by_size][smallest]]
    return found


def _is_care_home(buildings: pd.DataFrame) -> Bools:
    is_home = (buildings["use"] == "care_home") | buildings["social_facility"].isin(_CARE_HOMES)
    return np.asarray(is_home)


def _said_to_be_homes(buildings: pd.DataFrame) -> Bools:
    said = (
        buildings["building"].isin(PAPER_HOME_TYPES)
        | matches(buildings["building"], _SAYS_HOMES)
        | matches(buildings["building:use"], f"(?i){_SAYS_HOMES}")
        | (tag_numbers(buildings["building:flats"]) > 0)
    )
    return np.asarray(said.to_numpy() | _is_care_home(buildings))


def _converted(buildings: pd.DataFrame) -> Bools:
    """Built as a home, and tagged as something that fills it. A block has room for a tenant."""
    is_block = buildings["building"].isin(("apartments", "dormitory"))
    is_filled = ~buildings["use"].isin(("", "shop", "office", "care_home")) & ~is_block
    is_filled |= buildings["use"].isin(("hotel", "mall", "hospital"))
    is_office = buildings["building:use"].isin(("office", "commercial", "retail"))
    counts_flats = tag_numbers(buildings["building:flats"]) > 0
    return np.asarray(((is_filled & ~buildings["by_point"]) | is_office) & ~counts_flats)


def _may_be_lived_in(
    all_buildings: GeoDataFrame, chosen: Bools, land: Texts, features: GeoDataFrame
) -> Bools:
    """Of the chosen buildings, whose tags do not say that they are homes."""
    shapes = in_metres(all_buildings)
    buildings, outlines = all_buildings[chosen], shapes[chosen]
    size, use, by_point = shapely.area(outlines), buildings["use"], buildings["by_point"]
    levels, height = tag_levels(buildings["building:levels"]), tag_metres(buildings["height"])
    is_block = (levels >= _BLOCK_LEVELS) | (levels.isna() & (height >= _BLOCK_HEIGHT_M))
    is_low = levels.notna() & (levels < 2)

    is_town_house = (size <= _TOWN_HOUSE_M2) & ((use != "") | (land == "shop")).to_numpy()
    is_town_house[is_town_house] = _in_a_row(outlines[is_town_house], shapes)
    is_town_house &= ~is_low.to_numpy()
    over_shop = (use == "shop") & (is_block | is_town_house | (by_point & (size <= _STORE_M2)))
    over_office = (use == "office") & by_point & is_town_house
    has_use = has_other_use(buildings) & (buildings["tourism"] != "apartment")
    is_plain = (use == "") & ~has_use & (buildings["building:use"] == "")

    is_hall = (size > _HALL_M2) | (2 * size > _HALL_DEPTH_M * shapely.length(outlines))
    # Firms and institutions name their buildings. The names of large homes mostly say so.
    name = buildings["name"]
    is_premises = (name != "") & ~matches(name, _NAME_OF_HOMES)
    if np.count_nonzero(land == _HOMES_LAND) > max(_NEIGHBOURS, len(land) / 3):
        is_premises |= (name == "") & (land != _HOMES_LAND)  # the town maps where its homes are
    return np.asarray(
        (size >= _SHED_M2)
        & (is_plain | over_shop | over_office)
        & (is_block | ~(is_hall | _outbuildings(all_buildings, shapes, features)[chosen]))
        & ~(is_premises & (size > _PREMISES_M2))
        & (np.isin(land, ("", _HOMES_LAND)) | ((land == "shop") & is_town_house))
    )


def _in_a_row(outlines: Shapes, all_outlines: Shapes) -> Bools:
    """Whether each shares a wall with another building."""
    touching = shapely.STRtree(all_outlines).query(outlines, "dwithin", 0.5)[0]
    return np.bincount(touching, minlength=len(outlines)) > 1


def _outbuildings(buildings: GeoDataFrame, outlines: Shapes, features: GeoDataFrame) -> Bools:
    """Those without a house number, where most of their neighbours have one."""
    numbered = (buildings["addr:housenumber"] != "").to_numpy(copy=True)
    is_address = (features["addr:housenumber"] != "") & (features["osm_type"] == "node")
    addresses = shapely.STRtree(features.geometry[is_address].to_numpy())
    bare = np.flatnonzero(~numbered)
    numbered[bare[addresses.query(buildings.geometry.to_numpy()[bare], "intersects")[0]]] = True

    may_be_home = buildings["building"].isin((*PAPER_HOME_TYPES, "yes")).to_numpy()
    rows = np.flatnonzero(may_be_home & (shapely.area(outlines) >= _SHED_M2))
    found = np.zeros(len(buildings), dtype=bool)
    if len(rows) > _NEIGHBOURS:
        xy, bare = shapely.get_coordinates(shapely.centroid(outlines[rows])), ~numbered[rows]
        near = KDTree(xy).query(xy[bare], _NEIGHBOURS)[1]
        found[rows[bare]] = numbered[rows][near].mean(axis=1) >= _MOSTLY
    return found
