"""Where amenities are entered, and the walks to them."""

import numpy as np

from walkcore.model.instance import Amenities, Entrances
from walkcore.network.graph import SnapPoints, Streets
from walkcore.network.routes import Doors
from walkcore.network.routing import Distances, walking_distances
from walkcore.network.tables import stacked, take


def doors_of(amenities: Amenities, entrances: Entrances) -> Doors:
    """Each amenity's entrances, or its own join where it has none."""
    rows = {amenity: row for row, amenity in enumerate(amenities.id.tolist())}
    entered = np.array([rows.get(amenity, -1) for amenity in entrances.amenity.tolist()], dtype=int)
    own = np.arange(len(amenities))
    place = np.r_[entered, np.where(np.isin(own, entered), -1, own)]
    order = np.argsort(place, kind="stable")[np.count_nonzero(place < 0) :]
    joins = take(stacked([entrances.joins, amenities.joins]), order)
    lon, lat = np.r_[entrances.lon, amenities.lon], np.r_[entrances.lat, amenities.lat]
    return Doors(place[order], joins, lon[order], lat[order])


def distances_to_amenities(
    streets: Streets, homes: SnapPoints, amenities: Amenities, entrances: Entrances, limit_m: float
) -> Distances:
    """As `walking_distances`, to the nearest of each amenity's entrances."""
    doors = doors_of(amenities, entrances)
    return walking_distances(streets, homes, doors.joins, limit_m, doors.place)
