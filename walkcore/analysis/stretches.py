"""The stretches of street around a point, for choosing one to close without a pointer."""

import math
from typing import NamedTuple

from walkcore.model.changes import Change
from walkcore.model.corners import METRES_PER_DEGREE
from walkcore.model.edits import as_built
from walkcore.model.instance import Instance
from walkcore.network.edits import closure_at

_STEP_M = 20.0
# In degrees from north. A stretch that several of them find takes the first one's name.
_BEARINGS = {
    "north": 0, "east": 90, "south": 180, "west": 270,
    "north-east": 45, "south-east": 135, "south-west": 225, "north-west": 315,
}  # fmt: skip


class Stretch(NamedTuple):
    change: Change  # that closes it
    name: str
    length_m: float
    direction: str


def stretches_around(instance: Instance, lat: float, lon: float) -> list[Stretch]:
    streets, step = as_built(instance).streets, _STEP_M / METRES_PER_DEGREE
    found: dict[frozenset[int], Stretch] = {}
    for direction, degrees in _BEARINGS.items():
        north, east = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        point = lat + step * north, lon + step * east / math.cos(math.radians(lat))
        change = Change("closed_paths", value=tuple(round(value, 6) for value in point))
        if len(edges := closure_at(streets, change.value).edges):
            name, length = str(streets.name[edges[0]]), float(streets.length_m[edges].sum())
            found.setdefault(frozenset(edges.tolist()), Stretch(change, name, length, direction))
    return list(found.values())
