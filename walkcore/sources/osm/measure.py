"""Rough metres, good enough for thresholds within one extract."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.model.arrays import Floats
from walkcore.sources.geometry import Shapes

_METRES_PER_DEGREE = 111_200


def metres_per_degree(features: GeoDataFrame) -> Floats:
    """Eastwards and northwards."""
    latitude = np.median(shapely.bounds(features.geometry.to_numpy())[:, 1]) if len(features) else 0
    return np.asarray(_METRES_PER_DEGREE * np.array([np.cos(np.radians(latitude)), 1]))


def in_metres(features: GeoDataFrame) -> Shapes:
    scale = metres_per_degree(features)
    return np.asarray(shapely.transform(features.geometry.to_numpy(), lambda xy: xy * scale))
