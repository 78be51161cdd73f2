"""Where amenities are entered, and the walks to them."""

from typing import Any

import numpy as np

from walkcore.model.instance import Amenities, Entrances
from walkcore.network.graph import SnapPoints, Streets
from walkcore.network.routes import Doors
from walkcore.network.routing import Distances, walking_distances


def doors_of(amenities: Amenities, entrances: Entrances) -> Doors:
    """Each amenity's entrances, or its own join where it has none."""
    rows = {amenity: row for row, amenity in enumerate(amenities.id.tolist())}
    entered = np.array([rows.get(amenity, -1) for amenity in entrances.amenity.tolist()], dtype=int)
    own = np.arange(len(amenities))
    place = np.r_[entered, np.where(np.isin(own, entered), -1, own)]
    order = np.argsort(place, kind="stable")[np.count_nonzero(place < 0) :]

    def both(name: str, *tables: Any) -> Any:
        return np.concatenate([getattr(table, name) for table in tables])[order]

    columns = ("edge", "along_m", "connector_m")
    joins = SnapPoints(*(both(name, entrances.joins, amenities.joins) for name in columns))
    return Doors(place[order], joins, *(both(a, entrances, amenities) for a in ("lon", "lat")))


def distances_to_amenities(
    streets: Streets, homes: SnapPoints, amenities: Amenities, entrances: Entrances, limit_m: float
) -> Distances:
    """As `walking_distances`, to the nearest of each amenity's entrances."""
    doors = doors_of(amenities, entrances)
    return walking_distances(streets, homes, doors.joins, limit_m, doors.place)
