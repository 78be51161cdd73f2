"""Shapes with properties, and their GeoJSON."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely

from walkcore.analysis.finder import Place
from walkcore.model.arrays import Floats
from walkcore.network.tables import Lines, Shapes

Json = dict[str, Any]
Geometries = np.ndarray[Any, np.dtype[np.object_]]

_DECIMALS = 6  # about 0.1 m


@dataclass(frozen=True, eq=False)
class Sheet:
    """Shapes in degrees. The property `look` names a row of `cartography`."""

    shapes: Geometries
    properties: Sequence[Json]

    @classmethod
    def of(cls, features: Iterable[tuple[shapely.Geometry, Json]]) -> Self:
        pairs = list(features)
        return cls(np.array([shape for shape, _ in pairs], dtype=object), [p for _, p in pairs])

    def __add__(self, other: "Sheet") -> "Sheet":
        return Sheet(np.r_[self.shapes, other.shapes], [*self.properties, *other.properties])

    def column(self, name: str) -> np.ndarray[Any, Any]:
        return np.array([each.get(name) for each in self.properties], dtype=object)

    def geojson(self) -> str:
        rounded = shapely.transform(self.shapes, lambda points: points.round(_DECIMALS))
        features = ",".join(
            f'{{"type":"Feature","properties":{json.dumps(properties)},"geometry":{shape}}}'
            for shape, properties in zip(shapely.to_geojson(rounded), self.properties, strict=True)
        )
        return f'{{"type":"FeatureCollection","features":[{features}]}}'


def pickable(place: Place, title: str, details: str = "") -> Json:
    """The properties that give a shape a tooltip, and name what a click on it picks."""
    return {"place": ":".join(place), "title": title, "details": details}


def point(lon: float, lat: float, properties: Json) -> Json:
    position = [round(float(lon), _DECIMALS), round(float(lat), _DECIMALS)]
    return _feature("Point", position, properties)


def lines(paths: Sequence[Any], properties: Json) -> Json:
    return _feature("MultiLineString", paths, properties)


def _feature(kind: str, coordinates: Any, properties: Json) -> Json:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def points_of(lon: Floats, lat: Floats) -> Geometries:
    return np.asarray(shapely.points(lon, lat))


def lines_of(paths: Lines) -> Geometries:
    """None for a line of fewer than two points."""
    counts = np.diff(paths.starts)
    owner, found = np.repeat(np.arange(len(counts)), counts), np.full(len(counts), None)
    if (kept := counts[owner] > 1).any():
        shapely.linestrings(paths.lon[kept], paths.lat[kept], indices=owner[kept], out=found)
    return found


def geometries_of(shapes: Shapes) -> Geometries:
    rings, first = shapes.rings, shapes.first_ring[:-1]
    found = points_of(rings.lon[rings.starts[first]], rings.lat[rings.starts[first]])
    strings = lines_of(rings)
    found[shapes.dimension == 1] = strings[first[shapes.dimension == 1]]
    owner = np.repeat(np.arange(len(shapes)), np.diff(shapes.first_ring))
    if (closed := shapes.dimension[owner] == 2).any():
        points, ring = shapely.get_coordinates(strings[closed], return_index=True)
        shapely.polygons(
            shapely.linearrings(points, indices=ring), indices=owner[closed], out=found
        )
    return found


def area_within(boundary: Lines) -> shapely.Geometry:
    return shapely.build_area(shapely.multilinestrings(lines_of(boundary)))


def middle_of(area: shapely.Geometry) -> shapely.Geometry:
    """Where a label has the most room."""
    largest = max(shapely.get_parts(area), key=shapely.area)
    return shapely.get_point(shapely.maximum_inscribed_circle(largest), 0)
