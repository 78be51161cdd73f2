"""The outline of a place to download: from its name, a point and a radius, or a boundary file."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import shapely
from geopandas import GeoDataFrame, GeoSeries

from walkcore.download.web import (
    USER_AGENT,
    BadReplyError,
    Server,
    parsed_json,
    require_success,
    with_retries,
)
from walkcore.errors import SourceError
from walkcore.model.score import REACH_M
from walkcore.progress import Progress, silent
from walkcore.sources.geometry import utm_crs
from walkcore.sources.study_area import RADIUS_M, around, circle, one_area, widened

NOMINATIM = Server(
    "OpenStreetMap’s place search", "WALKCORE_NOMINATIM_URL", "https://nominatim.openstreetmap.org"
)
MOST_KM2 = 3000  # with the margin
_MOST_DEGREES = 5
_MOST_SEARCHES = 3  # someone is waiting for the answer
_LAST_LONGITUDE = 179.9  # so that the margin stays on this side of the date line
_SMALLEST_PLACE_KM2 = 0.05  # a smaller match is a building or a square

_OSMNX_TURN = threading.Lock()  # its settings belong to the whole process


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


def around_point(
    lat: float, lon: float, radius_m: float = RADIUS_M, name: str = "", centre: str = ""
) -> Outline:
    shape = circle(lat, lon, radius_m)
    centre = centre or f"latitude {lat:.5f}, longitude {lon:.5f}"
    name = name or f"Around {lat:.4f}, {lon:.4f}"
    description = f"{radius_m:,.0f} m around {centre}"
    return Outline(name, description, one_area(name, shape), is_circle=True)


def of_place(query: str, radius_m: float = RADIUS_M, progress: Progress = silent) -> Outline:
    """The best match. Where it has no outline, as with an address, a circle stands in."""
    import osmnx  # slow to import

    def search() -> Any:
        with _osmnx_settings(osmnx.settings, check):
            try:
                return osmnx.geocode_to_gdf(query, which_result=1).iloc[0]
            except (KeyError, TypeError, ValueError) as error:
                raise BadReplyError("sent a reply that is not a place", tries=1) from error

    def check(response: Any, **_: Any) -> None:
        """Raising here keeps osmnx from trying again for ever."""
        require_success(response)
        if not response.is_redirect and parsed_json(response.content) == []:
            raise SourceError(
                f"No place called {query!r} was found. Check the spelling, add the town or the "
                "country, or give a point and a radius."
            )

    if not query.strip():
        raise SourceError("Give the name of a neighbourhood or a town.")
    match = with_retries(NOMINATIM, search, progress, _MOST_SEARCHES)
    description = str(match.get("display_name") or query)
    name = description.partition(",")[0]
    shape = match["geometry"]
    if shape.area > 0:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        outline = Outline(name, description, one_area(name, shape))
        if outline.in_metres.area.sum() >= _SMALLEST_PLACE_KM2 * 1e6:
            return outline
    name = query.partition(",")[0].strip()  # an address's own first part is a house number
    return around_point(match["lat"], match["lon"], radius_m, name, description)


@contextmanager
def _osmnx_settings(settings: Any, check: Callable[..., None]) -> Iterator[None]:
    ours = {
        "nominatim_url": NOMINATIM.url,
        "http_user_agent": USER_AGENT,
        "http_referer": "",
        "use_cache": False,
        "doh_url_template": None,
        "requests_timeout": 30,
        "requests_kwargs": {"hooks": {"response": check}},
    }
    with _OSMNX_TURN:
        before = {key: getattr(settings, key) for key in ours}
        vars(settings).update(ours)
        try:
            yield
        finally:
            vars(settings).update(before)
