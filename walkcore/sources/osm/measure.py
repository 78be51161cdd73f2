"""Rough metres, good enough for thresholds within one extract."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from walkcore.sources.geometry import Shapes

_METRES_PER_DEGREE = 111_200


def in_metres(features: GeoDataFrame) -> Shapes:
    shapes: Shapes = features.geometry.to_numpy()
    if not len(shapes):
        return shapes
    latitude = np.median(shapely.bounds(shapes)[:, 1])
    scale = _METRES_PER_DEGREE * np.array([np.cos(np.radians(latitude)), 1])
    return np.asarray(shapely.transform(shapes, lambda xy: xy * scale))
