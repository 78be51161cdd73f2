"""A regional extract of OpenStreetMap: Geofabrik's for a place, or one at the user's address."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

import shapely

from walkcore.errors import SourceError, quoted
from walkcore.ingest.download.faults import NOT_THE_DATA, BadReplyError, DownloadError
from walkcore.ingest.download.overpass import OVERPASS
from walkcore.ingest.download.parts import Parts
from walkcore.ingest.download.places import LARGE_KM2, Outline
from walkcore.ingest.download.web import Server, fetch, fetch_file, parsed_json, size_of
from walkcore.ingest.layers import Layers
from walkcore.ingest.osm.tables import NoStreetsError
from walkcore.ingest.osm.unpack import MOST_PBF_BYTES
from walkcore.model.score import REACH_M
from walkcore.progress import Progress, portion, silent

_WAY_ROUND = "An extract that you download in a browser can be added as an OpenStreetMap file."
GEOFABRIK = Server(
    "Geofabrik’s server", "WALKCORE_GEOFABRIK_URL", "https://download.geofabrik.de", _WAY_ROUND
)
_LEAST_SHARE_COVERED = 0.999  # the index's outlines are simplified
_CUT_MARGIN = (
    f"The extract ends within {REACH_M:,.0f} m of the place, so streets and amenities beyond its "
    "edge are missing."
)


@dataclass(frozen=True)
class Extract:
    title: str
    url: str
    size_bytes: int | None
    has_margin: bool = True  # as far as is known, it holds all that people can walk to

    @property
    def description(self) -> str:
        if self.size_bytes is None:
            size = "whose size the server does not give"
        else:
            size = f"{self.size_bytes / 1e6:,.{0 if self.size_bytes > 1e7 else 1}f} MB"
        warning = "" if self.has_margin else f" {_CUT_MARGIN}"
        return f"The map comes from {self.title}, {size}.{warning}"


@dataclass(frozen=True)
class _Listed:
    name: str
    url: str
    shape: shapely.Geometry


def suits_an_extract(outline: Outline) -> bool:
    """A large place does, unless the user names an Overpass server and none for extracts."""
    has_own_overpass = os.environ.get(OVERPASS.variable) and not os.environ.get(GEOFABRIK.variable)
    return outline.reach_km2 > LARGE_KM2 and not has_own_overpass


def extract_for(outline: Outline, parts: Parts, progress: Progress = silent) -> Extract:
    """The smallest that holds the place and its margin; by a border, the place alone."""
    server, step = replace(GEOFABRIK, is_awaited=True), "Looking for a regional extract"
    index = fetch(server, f"{server.url}/index-v1.json", _read_index, parts, progress, step)
    index.sort(key=lambda listed: listed.shape.area)
    cause = "Geofabrik has no regional extract that holds all of this place."
    for has_margin in (True, False):
        wanted = outline.around(REACH_M if has_margin else 0)
        if listed := next((each for each in index if _covers(each.shape, wanted)), None):
            size = size_of(server, listed.url, progress)
            extract = Extract(f"Geofabrik’s extract of {listed.name}", listed.url, size, has_margin)
            if not (cause := _why_too_large(extract)):
                return extract
    raise DownloadError(f"{cause} Give the address of another extract, or choose a smaller place.")


def extract_at(address: str, progress: Progress = silent) -> Extract:
    url = address.strip()
    server = replace(_server_of(url), is_awaited=True)
    extract = Extract(_file_name(url), url, size_of(server, url, progress))
    if cause := _why_too_large(extract):
        raise DownloadError(f"{cause} Use the extract of a smaller region.")
    return extract


def extract_layers(extract: Extract, outline: Outline, parts: Parts, progress: Progress) -> Layers:
    url, share = extract.url, portion(progress, 0.0, 0.6)
    file = fetch_file(_server_of(url), url, _file_name(url), MOST_PBF_BYTES, parts, share)
    try:
        layers = outline.layers_in(file, portion(progress, 0.6, 1.0))
    except NoStreetsError as error:
        raise DownloadError(
            f"There are no streets at {outline.description} in {extract.title}. Check that the "
            "extract holds the place."
        ) from error
    except SourceError as error:
        if error.__cause__ is not None:  # it could not be read, so it must not be kept
            file.unlink()
        raise
    notes = [f"The map is OpenStreetMap’s, from {extract.title}."]
    if not extract.has_margin:
        notes.append(_CUT_MARGIN)
    return replace(layers, notes=(*notes, *layers.notes))


def _server_of(url: str) -> Server:
    if url.startswith(f"{GEOFABRIK.url}/"):
        return GEOFABRIK
    if not (found := re.match(r"(https?://)(?:[^/?#@\s]*@)?([\w.:-]+)(/\S*)?$", url, re.I)):
        raise SourceError(f"{quoted(url)} is not a web address. One begins with https://.")
    scheme, host, _ = found.groups()
    return Server(f"The server {host}", "", scheme + host, _WAY_ROUND)


def _file_name(url: str) -> str:
    last = unquote(urlsplit(url).path).rpartition("/")[2]
    return re.sub(r"[^\w.-]+", "-", last)[-60:].strip(".-") or "extract"


def _why_too_large(extract: Extract) -> str:
    if (size := extract.size_bytes or 0) <= MOST_PBF_BYTES:
        return ""
    return (
        f"{extract.title} is {size / 2**20:,.0f} MB, which is over the limit of "
        f"{MOST_PBF_BYTES / 2**20:,.0f} MB."
    )


def _covers(region: shapely.Geometry, wanted: shapely.Geometry) -> bool:
    if not shapely.intersects(region.envelope, wanted):
        return False
    inside = shapely.make_valid(region).intersection(wanted)
    return bool(inside.area >= _LEAST_SHARE_COVERED * wanted.area)


def _read_index(path: Path) -> list[_Listed]:
    try:
        return [
            _Listed(
                re.sub(r"<[^>]*>", " ", about["name"]),  # some names hold a line break in HTML
                str(about["urls"]["pbf"]),
                shapely.geometry.shape(feature["geometry"]),
            )
            for feature in parsed_json(path.read_bytes())["features"]
            if feature.get("geometry") and "pbf" in (about := feature["properties"])["urls"]
        ]
    except (LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError):
        raise BadReplyError(NOT_THE_DATA) from None
