"""How many people live in each home, where the data does not say."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.build.floors import ONE_HOUSEHOLD, USUAL_FLOORS, inferred_floors, mapped_floors
from walkcore.model.arrays import Floats
from walkcore.sources.layers import GROUND_FLOOR, WHOLE_BUILDING, Layers

PEOPLE_PER_HOUSE = 2.5
PEOPLE_PER_FLAT = 2.0
FLOOR_M2_PER_PERSON = 50.0
LARGEST_HOUSE_M2 = 300.0  # of floor, for a building whose type does not tell
DAYLIGHT_M = 10.0  # rooms lie this near an outer wall; what is deeper is a podium or a garage
MOST_DOUBT = 2.0  # a total this many times too small or too large gets a warning

NOT_LIVED_IN = ("barn", "carport", "garage", "garages", "greenhouse", "hangar", "hotel",
                "industrial", "roof", "service", "shed", "warehouse")  # fmt: skip

_TOO_FEW = (
    "The homes in the data hold about {total:,.0f} people, under half of the {stated:,.0f} that "
    "the map states for the place. Unless the data covers only a part of it, head counts are too "
    "low. A census or the true total would correct them."
)
_TOO_MANY = (
    "The homes in the data hold about {total:,.0f} people, over double the {stated:,.0f} that the "
    "map states for the place. Unless the data reaches well beyond it, head counts are too high. "
    "A census or the true total would correct them."
)


def count_people(homes: GeoDataFrame, floor_m2: Floats) -> Floats:
    """The given number, else an estimate from the flats, the type and the floor area."""
    building = homes["building"]
    is_house = building.isin(ONE_HOUSEHOLD) | (
        ~building.isin(list(USUAL_FLOORS)) & (floor_m2 <= LARGEST_HOUSE_M2)
    )
    estimate = np.select(
        [building.isin(NOT_LIVED_IN), homes["flats"] > 1, is_house],
        [0.0, homes["flats"] * PEOPLE_PER_FLAT, PEOPLE_PER_HOUSE],
        np.maximum(floor_m2 / FLOOR_M2_PER_PERSON, PEOPLE_PER_HOUSE),
    )
    return np.where(homes["people"].isna(), estimate, homes["people"].to_numpy(float))


def residents(homes: GeoDataFrame, context: GeoDataFrame) -> Floats:
    """Each home's people under planner rules. Both layers are in metres."""
    if homes["people"].notna().all():
        return np.asarray(homes["people"], dtype=float)
    buildings = context[context["kind"] == "building"]
    footprints = (buildings if len(buildings) >= len(homes) else homes).geometry.to_numpy()
    floors = inferred_floors(homes, footprints[shapely.area(footprints) > 0])
    # A guess of two floors is no reason to take a wide house for flats.
    is_low = np.isnan(mapped_floors(homes)) & (floors <= 2)
    may_be_house = is_low & ~homes["building"].isin(list(USUAL_FLOORS)).to_numpy()
    has_shop = (homes["not_homes"] == GROUND_FLOOR).to_numpy()
    floors = np.where(has_shop, floors - 1, np.where(may_be_house, 1, floors))

    people = count_people(homes, floors * np.minimum(homes.area, DAYLIGHT_M * homes.length))
    said_home = homes["building"].isin((*ONE_HOUSEHOLD, *USUAL_FLOORS)) | (homes["flats"] > 0)
    is_empty = (homes["not_homes"] == WHOLE_BUILDING) | ((floors <= 0) & ~said_home)
    return np.where(is_empty & homes["people"].isna(), 0.0, people)


def checked_total(
    homes: GeoDataFrame, outline: shapely.Geometry, layers: Layers
) -> tuple[GeoDataFrame, tuple[str, ...]]:
    """The homes scaled to the user's true total, or else any doubt about their own total."""
    shapely.prepare(outline)
    inside = shapely.intersects(outline, homes["centre"].to_numpy())
    total = float(homes["people"][inside & (homes["unused"] == "")].sum())
    if total > 0 and layers.true_people is not None:
        scale = layers.true_people / total
        scaled = {name: homes[name] * scale for name in ("people", *layers.groups)}
        return homes.assign(**scaled, estimated=True), ()
    stated = layers.stated_people
    if not stated or not total or stated / MOST_DOUBT <= total <= stated * MOST_DOUBT:
        return homes, ()
    doubt = _TOO_FEW if total < stated else _TOO_MANY
    return homes, (doubt.format(total=total, stated=stated),)
