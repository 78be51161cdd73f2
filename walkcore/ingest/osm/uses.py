"""What a building, a plot or a point is used for, and which plots are someone's grounds."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.model.categories import INSTITUTIONS

_ANY = "*"
_SHOPFRONTS = """restaurant cafe fast_food bar pub ice_cream biergarten food_court bank pharmacy
    doctors dentist veterinary bureau_de_change driving_school internet_cafe nightclub"""

# For each key, most telling first: the values that mean each use.
_VALUES = {
    "amenity": {
        "school": "school kindergarten",
        "campus": "university college research_institute",
        "hospital": "hospital",
        "worship": "place_of_worship monastery",
        "emergency": "fire_station police ambulance_station",
        "public_office": "townhall courthouse prison embassy public_building customs",
        "care_home": "nursing_home retirement_home",
        "cemetery": "grave_yard crematorium",
        "station": "bus_station ferry_terminal",
        "mall": "marketplace",
        "office": "post_office post_depot clinic",
        "venue": """library community_centre social_centre cinema theatre arts_centre casino
            events_venue conference_centre public_bath childcare""",
        "industry": "fuel car_wash car_rental",
        "shop": _SHOPFRONTS,
    },
    "emergency": {"emergency": "ambulance_station"},
    "office": {
        "public_office": "government administrative employment_agency diplomatic",
        "campus": "university research",
        "office": _ANY,
    },
    "shop": {"mall": "mall department_store", "shop": _ANY},
    "healthcare": {"hospital": "hospital", "shop": _ANY},
    "tourism": {"hotel": "hotel motel hostel guest_house", "venue": "museum zoo theme_park"},
    "leisure": {
        "venue": "sports_centre sports_hall stadium ice_rink water_park golf_course",
        "shop": "fitness_centre",
    },
    "aeroway": {"airport": "aerodrome terminal hangar"},
    "military": {"military": "base barracks airfield naval_base office"},
    "craft": {"shop": _ANY},
    "man_made": {"industry": "works wastewater_plant water_works"},
    "building": {
        "school": "school kindergarten",
        "campus": "university college",
        "hospital": "hospital",
        "worship": "church chapel cathedral mosque synagogue temple shrine monastery religious",
        "emergency": "fire_station police",
        "public_office": "government public civic townhall courthouse",
        "military": "military barracks",
        "station": "train_station transportation",
        "shop": "retail supermarket kiosk restaurant",
        "office": "office commercial",
        "industry": "industrial warehouse manufacture factory",
        "hotel": "hotel",
        "venue": "sports_centre sports_hall stadium grandstand museum",
    },
    "landuse": {
        "school": "education school",
        "worship": "religious churchyard",
        "public_office": "civic_admin governmental institutional",
        "military": "military",
        "cemetery": "cemetery",
        "shop": "retail",
        "office": "commercial",
        "industry": "industrial port depot",
    },
}
KEYS = ("building", "landuse", "amenity", "shop", "office", "healthcare", "tourism", "leisure",
        "aeroway", "military", "craft")  # fmt: skip
TAGS = (*_VALUES, "name", "operator")

_OWN_USE_KEYS = tuple(key for key in _VALUES if key not in ("building", "landuse"))
# Where one building holds several uses, the first of these is the building's.
_BY_WEIGHT = ("mall", *INSTITUTIONS, "care_home", "hotel", "station", "venue", "office", "shop")


def find_uses(features: GeoDataFrame) -> pd.DataFrame:
    """For each feature: its `use` or "", the `name` of its user, and whether it is `grounds`.

    A building has the use of its own tags, else of a point inside it (`by_point`), else of its
    type. Grounds are outlines with a use that are not buildings, and institutions that are mapped
    only as a point in no building.
    """
    own = use_by_tags(features, _OWN_USE_KEYS).to_numpy(object)
    by_type = use_by_tags(features, ("building", "landuse")).to_numpy(object)
    names = features["name"].where(features["name"] != "", features["operator"]).to_numpy(object)
    shapes = features.geometry.to_numpy()
    is_outline = shapely.get_dimensions(shapes) == 2
    is_building = is_outline & ~features["building"].isin(("", "no")).to_numpy()

    points = np.flatnonzero((own != "") & (shapely.get_dimensions(shapes) == 0))
    weight = pd.Index(_BY_WEIGHT[::-1]).get_indexer(pd.Index(own[points]))
    points = points[np.argsort(-weight, kind="stable")]
    buildings = np.flatnonzero(is_building)
    outer, inner = shapely.STRtree(shapes[points]).query(shapes[buildings], "intersects")
    first = pd.Series(inner).groupby(buildings[outer]).min()
    host, guest = first.index.to_numpy(np.int64), points[first.to_numpy(np.int64)]
    # A hospital with a café in it is still a hospital.
    takes = (own[host] == "") & ~np.isin(by_type[host], INSTITUTIONS)
    host, guest = host[takes], guest[takes]

    use, name = np.where(own != "", own, by_type), names.copy()
    use[host] = own[guest]
    name[host] = np.where(names[host] != "", names[host], names[guest])
    rows = np.arange(len(features))
    alone = np.isin(rows, np.delete(points, inner)) & np.isin(use, INSTITUTIONS)
    grounds = (is_outline & ~is_building & (use != "")) | alone
    found = {"use": use, "name": name, "by_point": np.isin(rows, host), "grounds": grounds}
    return pd.DataFrame(found, index=features.index).astype({"use": "str", "name": "str"})


def use_by_tags(features: pd.DataFrame, keys: tuple[str, ...] = tuple(_VALUES)) -> pd.Series:
    """The use that the first telling key gives. Of a list of values, the first counts."""
    use = np.full(len(features), "", dtype=object)
    for key in reversed(keys):
        meaning = {value: use for use, values in _VALUES[key].items() for value in values.split()}
        meaning |= {"": "", "no": ""}
        codes, values = pd.factorize(features[key])
        firsts = (value.partition(";")[0].strip() for value in values)
        found = np.array([meaning.get(v, meaning.get(_ANY, "")) for v in firsts], object)[codes]
        use = np.where(found != "", found, use)
    return pd.Series(use, index=features.index, dtype="str")
