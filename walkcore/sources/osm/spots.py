"""A spot is a longitude and a latitude, at OpenStreetMap's precision, packed into one number."""

import numpy as np

from walkcore.model.arrays import Floats, Ints

NOWHERE = -1  # the spot of a node that the file lacks

_UNITS = 10**7  # in a degree
_LATITUDE_BITS = 31


def to_spots(lon: Floats, lat: Floats) -> Ints:
    east = np.rint(lon * _UNITS).astype(np.int64) + 180 * _UNITS
    north = np.rint(lat * _UNITS).astype(np.int64) + 90 * _UNITS
    return east << _LATITUDE_BITS | north


def to_lon_lat(spots: Ints) -> Floats:
    """One row a spot."""
    east, north = spots >> _LATITUDE_BITS, spots & (2**_LATITUDE_BITS - 1)
    lon_lat: Floats = np.column_stack([east - 180 * _UNITS, north - 90 * _UNITS]) / _UNITS
    return lon_lat
