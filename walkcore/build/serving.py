"""Whom each lot serves: by its grounds, by its own tags, and by the buildings beside it."""

import re
from itertools import accumulate

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.build.grounds import grounds_under, institution_beside
from walkcore.model.arrays import Texts
from walkcore.model.uses import INSTITUTIONS

BESIDE_M = 50.0
_KERB_M = 10.0  # added to each gap, so that touching a lot is not everything
_LARGEST_PULL_M2 = 10_000
_NAMELESS_HALL_M2 = 600  # a building this large, of unknown use, may be what a lot is for
_MOST_M2_PER_RESIDENT = 80  # a larger lot is not for the homes beside it
_TENANT_SHARE = 0.25  # the pull of a shop or an office under flats, against theirs
_TOWER_PEOPLE = 200
_LARGEST_BUILDING_M2 = 3000  # a larger outline without a type is a census block
_POINT_M2 = 600  # an institution that is mapped as a point
_AMENITY_M2 = {
    "grocery": ("shops", 2500), "school": ("school", 2500), "books": ("venue", 800),
    **dict.fromkeys(
        ("restaurant", "coffee", "convenience", "shopping", "bank", "pharmacy"), ("shops", 300)
    ),
}  # fmt: skip
# How much less likely a kind of neighbour is, given who may use the lot.
_UNLIKELY = {("customers", "residents"): 0.05, ("private", "shops"): 0.3}

# Words in a lot's name, operator or access, unless they name a street.
_WORDS = {
    "hospital": r"hospital|h[oô]pital|krankenhaus|klinik|ziekenhuis|ospedale",
    "campus": r"universit|\bcollege|campus|hochschule|\bfaculty|\bstudents?\b",
    "school": r"school|schule|[eé]cole\b|escuela|gymnasium|kindergarten|\bkita\b",
    "worship": r"church|mosque|synagog|\btemple\b|parish|congregation|kirche|moschee|[eé]glise",
    "emergency": r"police|polizei|fire (?:station|hall|dep)|feuerwehr|ambulance|\bemergency",
    "public_office": r"(?:city|town) hall|courthouse|rathaus|gericht|justiz|\bmairie|embassy",
    "station": r"park (?:and|&|\+|n) ride|\bp ?[+&] ?r\b|\bstation\b|bahnhof|commuter|transit",
    "workplace": r"employee|\bstaff\b|mitarbeiter",
    "residents": r"\bresidents?\b|tenant|apartment|anwohner|bewohner|mieter",
    "shops": r"customer parking|\bmall\b|\bretail\b|kundenpark",
}
_NOT_A_STREET = r"(?!\w*[ -]?(?:street|st|stra(?:ss|ß)e|str|avenue|ave|road|rd|lane|drive|weg)\b)"


def whom_lots_serve(
    lots: GeoDataFrame, homes: GeoDataFrame, amenities: GeoDataFrame, users: GeoDataFrame
) -> pd.DataFrame:
    """Each lot's `serves`, `serves_name` and `beside_people`. `users` is from `users_of_land`."""
    grounds = grounds_under(lots.geometry.to_numpy(), users)
    beside = _by_neighbours(lots, _neighbours(homes, amenities, users))
    by_words = _by_words(lots, users)
    on_land, next_door = grounds["serves"].to_numpy(object), beside["serves"].to_numpy(object)
    over_fence = institution_beside(lots.geometry.to_numpy(), users)["serves"].to_numpy(object)
    is_public = (lots["access"] == "public").to_numpy()
    # Land that is zoned for shops or firms says less than a building of another use next door.
    is_zone = np.isin(on_land, ("shops", "workplace")) & np.isin(next_door, INSTITUTIONS)
    evidence: list[tuple[np.ndarray, Texts | str]] = [
        (np.isin(on_land, INSTITUTIONS), on_land),
        ((lots["parking"] == "").to_numpy(), ""),  # a plot of land serves nobody
        (by_words != "", by_words),
        (is_public & np.isin(on_land, ("", "workplace")), "public"),
        ((on_land != "") & ~is_zone, on_land),
        (next_door != "", next_door),
        (over_fence != "", over_fence),
        ((lots["access_tag"] == "customers").to_numpy(), "shops"),
    ]
    serves = np.select([holds for holds, _ in evidence], [code for _, code in evidence], "")
    name = np.select(
        [(serves == on_land) & (grounds["name"] != "").to_numpy(), serves == next_door],
        [grounds["name"].to_numpy(object), beside["name"].to_numpy(object)],
        "",
    )
    name[serves == ""] = ""
    found = {"serves": serves, "serves_name": name, "beside_people": beside["people"].to_numpy()}
    return pd.DataFrame(found, index=lots.index)


def _by_words(lots: GeoDataFrame, users: GeoDataFrame) -> Texts:
    words = (lots["name"] + " | " + lots["operator"] + " | " + lots["access_tag"]).str.casefold()
    patterns = {code: re.compile(f"(?:{p}){_NOT_A_STREET}") for code, p in _WORDS.items()}
    meaning = {
        text: next((code for code, pattern in patterns.items() if pattern.search(text)), "")
        for text in words.unique()
    }
    found: Texts = words.map(meaning).to_numpy(object)
    # An operator may be known only as the name of some grounds. A town runs public lots too.
    named = users[users["serves"].isin(INSTITUTIONS) & (users["name"] != "")]
    owners: dict[str, str] = {}  # by the first words of their names
    for name, serves in zip(named["name"].tolist(), named["serves"].tolist(), strict=True):
        for start in accumulate(name.casefold().split(" "), "{} {}".format):
            owners.setdefault(start, serves)
    operators = lots["operator"].str.casefold().to_numpy(object)
    for row in np.flatnonzero((found == "") & (operators != "") & (lots["access"] != "public")):
        found[row] = owners.get(operators[row], "")
    return found


def _neighbours(homes: GeoDataFrame, amenities: GeoDataFrame, users: GeoDataFrame) -> GeoDataFrame:
    """All that a lot may be for, with the `size` of its footprint and its `people`."""
    size = homes.area
    is_building = (size > 0) & ((homes["building"] != "") | (size <= _LARGEST_BUILDING_M2))
    homes = homes[is_building & (homes["people"] > 0)]
    homes = homes.assign(serves="residents", name="", size=homes.area)

    others = users[~users["is_grounds"] | (users.area == 0)]
    others = others[(others["serves"] != "") | (others.area >= _NAMELESS_HALL_M2)]
    others = others.assign(size=others.area.where(others.area > 0, _POINT_M2))
    is_home = np.zeros(len(others), dtype=bool)
    is_home[homes.sindex.query(others.representative_point(), "within")[0]] = True
    others["size"] *= np.where(is_home, _TENANT_SHARE, 1)
    others = others[~is_home | (others["serves"] != "")]

    points = amenities[amenities["category"].isin(list(_AMENITY_M2))]
    points = points[(points.area == 0) | (points["category"] != "school")]
    if not users["is_grounds"].all():  # the context has their buildings, which say more
        points = points.iloc[:0]
    kinds = [_AMENITY_M2[name] for name in points["category"]]
    size = np.array([m2 for _, m2 in kinds], dtype=float)
    points = points.assign(serves=[code for code, _ in kinds], size=size)
    points["geometry"] = points.buffer(np.where(points.area > 0, 0, np.sqrt(size) / 2), 2)

    columns = ["serves", "name", "size", "geometry"]
    parts = [homes[[*columns, "people"]], others[columns], points[columns]]
    return pd.concat(parts, ignore_index=True)


def _by_neighbours(lots: GeoDataFrame, neighbours: GeoDataFrame) -> pd.DataFrame:
    """A neighbour pulls with its size over the square of its gap, and those of a kind together."""
    outlines, shapes = lots.geometry.to_numpy(), neighbours.geometry.to_numpy()
    lot, near = shapely.STRtree(shapes).query(outlines, "dwithin", BESIDE_M)
    pairs = pd.DataFrame(neighbours.drop(columns="geometry").iloc[near]).assign(lot=lot)
    gap = shapely.distance(outlines[lot], shapes[near])
    kinds = zip(lots["access"].to_numpy(object)[lot], pairs["serves"].tolist(), strict=True)
    pull = np.minimum(pairs["size"], _LARGEST_PULL_M2) / (gap + _KERB_M) ** 2
    pairs["pull"] = pull * np.array([_UNLIKELY.get(kind, 1.0) for kind in kinds])
    pairs = pairs.sort_values("pull", ascending=False, kind="stable")

    by_kind = pairs.groupby(["lot", "serves"], sort=False).agg(
        pull=("pull", "sum"), name=("name", "first"), all_people=("people", "sum")
    )
    strongest = by_kind.sort_values("pull", ascending=False, kind="stable").reset_index()
    found = strongest.drop_duplicates("lot").set_index("lot").reindex(range(len(lots)))
    too_large = lots["area_m2"].to_numpy() > _MOST_M2_PER_RESIDENT * found["all_people"]
    # Mappers call a tower's visitors customers too.
    for_customers = (lots["access_tag"] == "customers").to_numpy()
    not_theirs = too_large | (for_customers & (found["all_people"] < _TOWER_PEOPLE))
    found["serves"] = found["serves"].mask((found["serves"] == "residents") & not_theirs)
    found["people"] = pairs.groupby("lot")["people"].first()
    return found.fillna({"serves": "", "name": ""})
