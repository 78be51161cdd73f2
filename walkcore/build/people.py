"""How many people live in each home, where the data does not say."""

import numpy as np
from geopandas import GeoDataFrame

from walkcore.model.arrays import Floats

PEOPLE_PER_HOUSE = 2.5
PEOPLE_PER_FLAT = 2.0
FLOOR_M2_PER_PERSON = 50.0
LARGEST_HOUSE_M2 = 300.0  # of floor, for a building whose type does not tell

ONE_HOUSEHOLD = ("bungalow", "cabin", "detached", "farm", "ger", "house", "houseboat",
                 "semidetached_house", "static_caravan")  # fmt: skip
USUAL_FLOORS = {"apartments": 4.0, "dormitory": 4.0, "terrace": 2.0}
NOT_LIVED_IN = ("barn", "carport", "garage", "garages", "greenhouse", "hangar", "industrial",
                "roof", "service", "shed", "warehouse")  # fmt: skip


def count_people(homes: GeoDataFrame) -> Floats:
    """The given number, else an estimate from type, footprint and floors. `homes` is in metres."""
    building = homes["building"]
    floors = homes["levels"].where(homes["levels"] > 0, building.map(USUAL_FLOORS)).astype(float)
    floor_m2 = homes.area * floors.fillna(1.0)
    is_house = building.isin(ONE_HOUSEHOLD) | (
        ~building.isin(list(USUAL_FLOORS)) & (floor_m2 <= LARGEST_HOUSE_M2)
    )
    estimate = np.select(
        [building.isin(["hotel", *NOT_LIVED_IN]), homes["flats"] > 1, is_house],
        [0.0, homes["flats"] * PEOPLE_PER_FLAT, PEOPLE_PER_HOUSE],
        np.maximum(floor_m2 / FLOOR_M2_PER_PERSON, PEOPLE_PER_HOUSE),
    )
    return np.where(homes["people"].isna(), estimate, homes["people"].to_numpy(float))
