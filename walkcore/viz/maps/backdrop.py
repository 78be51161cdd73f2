"""The land and the streets, from our own data so that maps need no internet."""

from functools import lru_cache

import numpy as np
import pandas as pd
import shapely

from walkcore.model.arrays import Bools
from walkcore.model.corners import METRES_PER_DEGREE
from walkcore.model.instance import Instance
from walkcore.network.graph import CROSSING, Streets
from walkcore.network.tables import Shapes
from walkcore.viz.maps.cartography import context_look, street_look
from walkcore.viz.maps.sheets import Geometries, Sheet, area_within, lines_of

TRAIL_ENDINGS = (" Trl", " Trail")  # long, but not how people find their way

_MAIN_STREET_M = 2500
_WORLD = shapely.box(-180, -85, 180, 85)


def land_sheet(context: Shapes, shapes: Geometries) -> Sheet:
    looks = map(context_look, context.kind, context.use, context.dimension.tolist())
    return Sheet.of(
        (shape, {"look": look}) for shape, look in zip(shapes, looks, strict=True) if look
    )


@lru_cache(maxsize=4)
def street_looks(streets: Streets) -> np.ndarray:
    """Empty for the crossings that the build added, which no one would find on the ground."""
    looks = np.array([street_look(kind) for kind in streets.kind], dtype=object)
    if (streets.name != "").any():
        looks[(looks == "unclassed") & (streets.name == "")] = "lane"
    looks[(looks == "unclassed") & _is_long(streets)] = "main"
    looks[streets.steps] = "steps"
    looks[streets.tunnel] = "tunnel"
    looks[streets.kind == CROSSING] = ""
    return looks


def _is_long(streets: Streets) -> Bools:
    """Where the data has no classes, a name that runs for kilometres is taken for a main street."""
    first = streets.shape.starts[:-1]
    lon, lat = streets.shape.lon[first], streets.shape.lat[first]
    east = pd.Series(lon * np.cos(np.radians(lat.mean()))).groupby(streets.name)
    north = pd.Series(lat).groupby(streets.name)
    span = np.hypot(*(axis.transform("max") - axis.transform("min") for axis in (east, north)))
    is_trail = pd.Series(streets.name).str.endswith(TRAIL_ENDINGS)
    return np.asarray(
        (span * METRES_PER_DEGREE > _MAIN_STREET_M) & ~is_trail & (streets.name != "")
    )


def streets_sheet(streets: Streets) -> Sheet:
    """Edges that follow one another become one line, so that dashes run on."""
    looks, edges = street_looks(streets), lines_of(streets.shape)
    return Sheet.of(
        (line, {"look": look})
        for look in sorted(set(looks) - {""})
        for line in shapely.get_parts(
            shapely.line_merge(shapely.multilinestrings(edges[looks == look]))
        )
    )


def outline_sheet(instance: Instance) -> Sheet:
    area = area_within(instance.boundary)
    outside = shapely.difference(_WORLD, area)
    return Sheet.of([(outside, {"look": "outside"}), (area, {"look": "boundary"})])
