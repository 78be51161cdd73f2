"""Places by their name, from Nominatim: one request for a search, and its reply is kept."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import shapely

from walkcore.download.faults import NOT_THE_DATA, BadReplyError
from walkcore.download.outlines import MOST_KM2, Outline, around_point
from walkcore.download.parts import Parts
from walkcore.download.web import Server, fetch, parsed_json
from walkcore.errors import SourceError, quoted
from walkcore.progress import Progress, silent
from walkcore.sources.osm.places import km2
from walkcore.sources.study_area import RADIUS_M, one_area

NOMINATIM = Server(
    "OpenStreetMap’s place search",
    "WALKCORE_NOMINATIM_URL",
    "https://nominatim.openstreetmap.org",
    "A point and a radius, or a boundary file, need no search.",
    is_awaited=True,
    gap_s=1,  # its usage policy
)
MOST_MATCHES = 10
_LONGEST_QUERY = 250
_SMALLEST_PLACE_KM2 = 0.05  # a smaller match is a building or a square
_WIDER_THAN_TOWNS = ("county", "state_district", "province", "state", "region", "country")


@dataclass(frozen=True)
class Match:
    name: str
    description: str  # with its county and its country
    kind: str  # such as town, suburb or road
    is_settlement: bool  # or another named piece of land, and not a street or a shop
    centre: shapely.Point
    boundary: shapely.Geometry | None

    @property
    def label(self) -> str:
        extent = "a point"
        if self.boundary is not None:
            two_digits = float(f"{km2(self.boundary):.2g}")
            extent = f"about {two_digits:,.10g} km²"
        return f"{self.description} ({self.kind.replace('_', ' ')}, {extent})"

    def outline(self, radius_m: float = RADIUS_M) -> Outline:
        """Where it has no boundary, as with an address, a circle stands in."""
        if self.boundary is None:
            return around_point(self.centre.y, self.centre.x, radius_m, self.name, self.description)
        return Outline(self.name, self.description, one_area(self.name, self.boundary))


def find_matches(query: str, parts: Parts, progress: Progress = silent) -> list[Match]:
    """The best first. There is at least one."""
    query = " ".join(query.split())
    if not query:
        raise SourceError("Give the name of a neighbourhood or a town.")
    if len(query) > _LONGEST_QUERY:
        raise SourceError(f"Give a name of up to {_LONGEST_QUERY} characters.")

    def read(path: Path) -> list[Match]:
        if (reply := parsed_json(path.read_bytes())) == []:
            raise SourceError(
                f"No place called {quoted(query)} was found. Check the spelling, add the town or "
                "the country, or give a point and a radius."
            )
        try:
            return [_match(entry, query) for entry in reply or [None]]
        except (LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError):
            raise BadReplyError(NOT_THE_DATA) from None

    asked = {"q": query, "format": "jsonv2", "polygon_geojson": 1, "limit": MOST_MATCHES}
    url = f"{NOMINATIM.url}/search?{urlencode(asked)}"
    return _boundaries_first(fetch(NOMINATIM, url, read, parts, progress, "Searching"))


def _match(entry: Any, query: str) -> Match:
    description = str(entry["display_name"])
    centre = shapely.Point(float(entry["lon"]), float(entry["lat"]))
    shape, boundary = shapely.geometry.shape(entry.get("geojson") or centre), None
    if shape.area > 0:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        boundary = shape if km2(shape) >= _SMALLEST_PLACE_KM2 else None
    # An address's own first part is a house number.
    name = (query if boundary is None else description).partition(",")[0].strip()
    kind = str(entry.get("addresstype") or entry.get("type") or "place")
    is_settlement = entry.get("category") in ("place", "boundary") and entry.get("type") != "house"
    return Match(name, description, kind, is_settlement, centre, boundary)


def _boundaries_first(matches: list[Match]) -> list[Match]:
    """Nominatim often ranks a town's point above its boundary, which then takes its place."""
    ordered = [each for match in matches for each in (_boundary_of(match, matches), match) if each]
    return list(dict.fromkeys(ordered))


def _boundary_of(point: Match, matches: list[Match]) -> Match | None:
    """Not a namesake elsewhere, nor the county of the same name."""
    if point.boundary is not None or not point.is_settlement:
        return None
    around = {
        match: (match.kind != point.kind, km2(match.boundary))
        for match in matches
        if match.boundary is not None
        and match.is_settlement
        and match.kind not in _WIDER_THAN_TOWNS
        and match.boundary.contains(point.centre)
        and km2(match.boundary) < MOST_KM2
    }
    return min(around, key=around.__getitem__, default=None)
