"""The outline of a place to download: from its name, a point and a radius, or a boundary file."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import shapely
from geopandas import GeoDataFrame, GeoSeries

from walkcore.errors import SourceError
from walkcore.model.score import REACH_M
from walkcore.progress import Progress
from walkcore.sources.geometry import utm_crs
from walkcore.sources.layers import Layers
from walkcore.sources.osm import read_extract
from walkcore.sources.study_area import RADIUS_M, around, circle, one_area, widened
from walkcore.sources.table import numbered_table

MOST_KM2 = 3000  # with the margin
LARGE_KM2 = 600  # with the margin. A dense city of this size is half of a day's Overpass quota
_MOST_DEGREES = 5
_LAST_LONGITUDE = 179.9  # so that the margin stays on this side of the date line


@dataclass(frozen=True, eq=False)
class Outline:
    name: str
    description: str
    areas: GeoDataFrame  # as in Layers
    is_circle: bool = False

    def __post_init__(self) -> None:
        west, south, east, north = self.areas.total_bounds
        in_one_zone = max(east - west, north - south) <= _MOST_DEGREES and -80 < south < north < 84
        if not in_one_zone or max(abs(west), abs(east)) > _LAST_LONGITUDE:
            raise SourceError(
                f"{self.description} is spread too widely, or lies too near a pole or the date "
                "line, to download. Choose a town or a part of one."
            )
        if self.reach_km2 > MOST_KM2:
            raise SourceError(
                f"{self.description} covers {self.reach_km2:,.0f} km² with its margin, which is "
                f"over the limit of {MOST_KM2:,} km². Choose a part of it."
            )

    @cached_property
    def in_metres(self) -> GeoSeries:
        return self.areas.geometry.to_crs(utm_crs(self.areas)).make_valid()

    @cached_property
    def reach_km2(self) -> float:
        return float(widened(self.areas, REACH_M).area.sum() / 1e6)

    @property
    def size(self) -> str:
        km2, count = self.in_metres.union_all().area / 1e6, len(self.areas)
        divided = f" in {count:,} areas" if count > 1 else ""
        return (
            f"{km2:,.{2 if km2 < 1 else 1}f} km²{divided}, or "
            f"{self.reach_km2:,.0f} km² with the {REACH_M:,.0f} m around it that people can walk to"
        )

    def around(self, margin_m: float) -> shapely.Geometry:
        return around(self.areas, margin_m)

    def layers_in(self, extract: Path, progress: Progress) -> Layers:
        """Streets and amenities within a walk of the outline; homes and lots in and beside it."""
        areas = self.areas
        boundary = numbered_table(self.name, areas[["id", "name"]], areas.geometry, areas.crs)
        layers = read_extract(extract, progress, boundary=boundary)
        stated_people = None if self.is_circle else layers.stated_people
        return replace(layers, areas=areas, origin="OpenStreetMap", stated_people=stated_people)


def around_point(
    lat: float, lon: float, radius_m: float = RADIUS_M, name: str = "", centre: str = ""
) -> Outline:
    shape = circle(lat, lon, radius_m)
    centre = centre or f"latitude {lat:.5f}, longitude {lon:.5f}"
    name = name or f"Around {lat:.4f}, {lon:.4f}"
    description = f"{radius_m:,.0f} m around {centre}"
    return Outline(name, description, one_area(name, shape), is_circle=True)
