"""How many floors a home has, where the map does not say. benchmarks/floors.py tests the guess."""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.sources.geometry import Shapes

FLOOR_HEIGHT_M = 3.0
ONE_HOUSEHOLD = ("bungalow", "cabin", "detached", "farm", "ger", "house", "houseboat",
                 "semidetached_house", "static_caravan")  # fmt: skip
USUAL_FLOORS = {"apartments": 4.0, "dormitory": 4.0, "terrace": 2.0}

# The share of the land that is built on, and the floors that go with it: suburb to city block.
# Bungalows and caravans can stand as close as tenements do, but they share no walls.
_COVERAGE = (0.1, 0.2, 0.35, 0.5)
_IN_ROWS, _FREE_STANDING = (2.0, 2.5, 3.5, 4.5), (1.5, 1.6, 1.8, 2.4)
_BLOCK_BUILDINGS = 20  # the nearest, which stand for the block
_SMALL_M2, _SMALL_FLOORS = (40, 120), (0.7, 1.0)  # a narrow house is lower than its block
_BLOCK_OF_FLATS = 0.6  # how far such a building goes by its type, and not by its block

_TAGGED_NEIGHBOURS = 16
_NEAR_M = 60.0  # a tagged neighbour this far away counts half
_TRUST_IN_BLOCK = 0.3  # in tagged neighbours next door
_OTHER_TYPE = 0.2  # what a neighbour of another type counts for


def mapped_floors(homes: GeoDataFrame) -> Floats:
    """From the levels, else the height; NaN where the data has neither."""
    # The top metre or two is roof.
    by_height = np.maximum(np.floor(homes["height_m"] / FLOOR_HEIGHT_M + 0.25), 1)
    return np.asarray(homes["levels"].where(homes["levels"] > 0, by_height), dtype=float)


def floors_by_type(homes: GeoDataFrame) -> Floats:
    """The levels, else the usual number for the type, else one."""
    floors = homes["levels"].where(homes["levels"] > 0, homes["building"].map(USUAL_FLOORS))
    return np.asarray(floors.astype(float).fillna(1.0))


def inferred_floors(homes: GeoDataFrame, buildings: Shapes) -> Floats:
    """The mapped floors, else a guess. `buildings` are all footprints; everything is in metres.

    The block's density gives a first guess. Tagged neighbours correct it by as much as it is wrong
    for them, the more so the nearer and the more alike they are.
    """
    floors, size = mapped_floors(homes), homes.area.to_numpy()
    unknown = np.isnan(floors) & (size > 0)
    if not unknown.any():
        return np.where(np.isnan(floors), floors_by_type(homes), floors)
    xy = shapely.get_coordinates(shapely.centroid(homes.geometry.to_numpy()))
    guess = _first_guess(homes, _floors_of_block(xy, buildings))
    tagged = np.flatnonzero(~np.isnan(floors) & (size > 0))
    if len(tagged):
        ranks = list(range(1, min(_TAGGED_NEIGHBOURS, len(tagged)) + 1))
        metres, nearest = KDTree(xy[tagged]).query(xy[unknown], ranks)
        other, kind = tagged[nearest], _kinds(homes)
        weight = np.where(kind[other] == kind[unknown, None], 1.0, _OTHER_TYPE)
        weight *= np.exp(-np.abs(np.log(size[other] / size[unknown, None])))
        weight /= 1 + (metres / _NEAR_M) ** 2
        error = np.log(floors[other] / guess[other])
        correction = (weight * error).sum(axis=1) / (weight.sum(axis=1) + _TRUST_IN_BLOCK)
        guess[unknown] *= np.exp(correction)
    guess = np.where(unknown, np.maximum(guess.round(), 1), floors_by_type(homes))
    return np.where(np.isnan(floors), guess, floors)


def _floors_of_block(xy: Floats, buildings: Shapes) -> Floats:
    """From how much of the land around each point is built on, and whether it is built in rows."""
    if len(buildings) <= _BLOCK_BUILDINGS:
        return np.full(len(xy), _FREE_STANDING[0])
    centres = shapely.get_coordinates(shapely.centroid(buildings))
    metres, nearest = KDTree(centres).query(xy, _BLOCK_BUILDINGS)
    built = shapely.area(buildings)[nearest]
    # One hall among houses does not make them a city block.
    built = np.minimum(built, 3 * np.median(built, axis=1, keepdims=True))
    coverage = built.sum(axis=1) / (np.pi * np.maximum(metres[:, -1], 1) ** 2)
    in_rows, apart = (np.interp(coverage, _COVERAGE, kind) for kind in (_IN_ROWS, _FREE_STANDING))
    return np.asarray(apart + _shares_a_corner(buildings)[nearest].mean(axis=1) * (in_rows - apart))


def _shares_a_corner(buildings: Shapes) -> Bools:
    xy, owner = shapely.get_coordinates(buildings, return_index=True)
    corner = xy[:, 0].round(1) + 1j * xy[:, 1].round(1)
    _, first, same = np.unique(corner, return_index=True, return_inverse=True)
    other = owner[first][same]
    shared = np.zeros(len(buildings), dtype=bool)
    shared[owner[owner != other]] = shared[other[owner != other]] = True
    return shared


def _first_guess(homes: GeoDataFrame, block: Floats) -> Floats:
    floors = block * np.interp(homes.area, _SMALL_M2, _SMALL_FLOORS)
    usual = homes["building"].map(USUAL_FLOORS).to_numpy(float)
    floors = np.where(np.isnan(usual), floors, floors + _BLOCK_OF_FLATS * (usual - floors))
    is_house = homes["building"].isin((*ONE_HOUSEHOLD, "terrace"))
    return np.asarray(np.where(is_house, np.minimum(floors, 2.0), floors))


def _kinds(homes: GeoDataFrame) -> Ints:
    """Houses, blocks of flats, and those that could be either."""
    types = homes["building"]
    return np.select([types.isin(ONE_HOUSEHOLD), types.isin(("apartments", "dormitory"))], [1, 2])
