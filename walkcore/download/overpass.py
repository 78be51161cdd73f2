"""An outline's OpenStreetMap data, from Overpass.

The replies become an extract, so that downloads and files go by the same rules. osmnx is not used
here: it yields a graph and a table that are already filtered, and neither streams nor stops.
"""

import math
from array import array
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from walkcore.download.outlines import Outline
from walkcore.download.web import BadReplyError, DownloadError, Parts, Server, fetch, parsed_json
from walkcore.model.categories import CATALOGUE
from walkcore.model.score import REACH_M
from walkcore.progress import Progress, portion
from walkcore.sources.assemble import OSM_CREDIT
from walkcore.sources.layers import Layers
from walkcore.sources.osm import homes, read_extract
from walkcore.sources.osm.pbf_writer import write_pbf
from walkcore.sources.osm.xml import MEMBER_KINDS, MOST_ELEMENTS, Elements

OVERPASS = Server("OpenStreetMap’s server", "WALKCORE_OVERPASS_URL", "https://overpass-api.de/api")
NEAR_M = 300  # buildings are fetched this far out, so that census blocks on the boundary are whole
TILE_M = 10_000
_MOST_SPLITS = 2
_MOST_BOXES = 8
_METRES_PER_DEGREE = 111_200


class _TooMuchError(BadReplyError):
    """The server gave up part of the way, and said so in a remark."""


def download_layers(outline: Outline, parts: Parts, progress: Progress) -> Layers:
    """Streets and amenities within a walk of the outline; homes and lots in and beside it."""
    reach, near = outline.around(REACH_M), outline.around(NEAR_M)
    with TemporaryDirectory() as folder:
        extract = Path(folder, "OpenStreetMap")
        with extract.open("wb") as file:
            elements, notes = _download(reach, near, parts, portion(progress, 0.0, 0.8))
            if not elements.ways:
                parts.discard()  # or a server's slip would be believed for a week
                raise DownloadError(
                    f"OpenStreetMap has no streets at {outline.description}. Check the place, "
                    "and that latitude and longitude are not swapped."
                )
            progress(0.8, "Reading the map")
            _no_homes_beyond(near, elements)
            write_pbf(elements, file)
            del elements
        layers = read_extract(extract, portion(progress, 0.8, 1.0))
    return replace(
        layers,
        homes=layers.homes[layers.homes.intersects(near)].reset_index(drop=True),
        areas=outline.areas,
        origin="OpenStreetMap",
        exact_network=True,
        credit=OSM_CREDIT,
        notes=(*notes, *layers.notes),
    )


def _download(
    reach: shapely.Geometry, near: shapely.Geometry, parts: Parts, progress: Progress
) -> tuple[Elements, list[str]]:
    elements, dates, empty = Elements(), set(), 0
    tiles = list(_tiles(reach, TILE_M))
    for done, tile in enumerate(tiles):
        step = "Downloading the map" + f", part {done + 1} of {len(tiles)}" * (len(tiles) > 1)
        share = portion(progress, done / len(tiles), (done + 1) / len(tiles))
        for reply in _replies(tile, near, parts, share, step, _MOST_SPLITS):
            _add(reply["elements"], elements)
            dates.add(str(reply.get("osm3s", {}).get("timestamp_osm_base", ""))[:10])
            empty += not reply["elements"]
        if len(elements.node_id) > MOST_ELEMENTS:
            raise DownloadError(f"The place has over {MOST_ELEMENTS:,} nodes. Choose a part of it.")
    notes = [f"The map is OpenStreetMap’s of {min(dates - {''})}."] if dates - {""} else []
    if empty:
        notes.append(f"OpenStreetMap had nothing in {empty} of the parts that were downloaded.")
    return elements, notes


def _no_homes_beyond(near: shapely.Geometry, elements: Elements) -> None:
    """Buildings were not asked for out there, so its streets must not look as if they lack them.

    An unclassified street is walked as a residential one is, but stands in for no homes.
    """
    lined = shapely.contains_xy(near, np.asarray(elements.lon), np.asarray(elements.lat))
    nodes = set(np.asarray(elements.node_id)[lined].tolist())
    for refs, tags in elements.ways.values():
        is_lived_on = tags.get("highway") in ("residential", "living_street")
        if is_lived_on and refs and refs[len(refs) // 2] not in nodes:
            tags["highway"] = "unclassified"


def _replies(
    tile: shapely.Geometry,
    near: shapely.Geometry,
    parts: Parts,
    progress: Progress,
    step: str,
    splits: int,
) -> Iterator[dict[str, Any]]:
    """The tile in one reply, or in quarters where that is too much for the server."""
    form = {"data": _query(tile, near)}
    too_much = parts.path("too much", form)  # so that the next try goes straight to the quarters
    if not too_much.exists():
        try:
            yield fetch(OVERPASS, f"{OVERPASS.url}/interpreter", _read, parts, progress, step, form)
            return
        except DownloadError as error:
            if not splits or not isinstance(error.__cause__, _TooMuchError):
                raise
            too_much.touch()
    for quarter in _cut(tile, 2, 2):
        yield from _replies(quarter, near, parts, progress, step, splits - 1)


def _tiles(shape: shapely.Geometry, side_m: float) -> Iterator[shapely.Geometry]:
    west, south, east, north = shape.bounds
    width = (east - west) * math.cos(math.radians(south))
    counts = (math.ceil(side * _METRES_PER_DEGREE / side_m) for side in (width, north - south))
    return _cut(shape, *counts)


def _cut(shape: shapely.Geometry, across: int, up: int) -> Iterator[shapely.Geometry]:
    west, south, east, north = shape.bounds
    xs, ys = np.linspace(west, east, across + 1), np.linspace(south, north, up + 1)
    for x, y in np.ndindex(across, up):
        if (piece := shape.intersection(shapely.box(xs[x], ys[y], xs[x + 1], ys[y + 1]))).area:
            yield piece


def _query(tile: shapely.Geometry, near: shapely.Geometry) -> str:
    """Boxes, which Overpass answers much faster than polygons."""
    far = ['way["highway"]']
    for key in sorted({key for entry in CATALOGUE.values() for key in entry.osm}):
        values = "|".join(value for entry in CATALOGUE.values() for value in entry.osm.get(key, ()))
        far.append(f'nwr["{key}"~"^({values})$"]')
    close = [f'nwr["{key}"]' for key in homes.KEYS]
    pieces = [piece for piece in shapely.get_parts(near.intersection(tile)) if piece.area]
    if len(pieces) > _MOST_BOXES:
        pieces = [shapely.union_all(pieces)]
    wanted = [f"{what}({_box(tile)});" for what in far]
    wanted += [f"{what}({_box(piece)});" for piece in pieces for what in close]
    return f"[out:json][timeout:240];({''.join(wanted)});(._;>;);out body qt;"


def _box(shape: shapely.Geometry) -> str:
    west, south, east, north = np.add(shape.bounds, (-1e-5, -1e-5, 1e-5, 1e-5))
    return f"{south:.5f},{west:.5f},{north:.5f},{east:.5f}"


def _read(path: Path) -> dict[str, Any]:
    reply = parsed_json(path.read_bytes())
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise BadReplyError("sent a reply that is not a map")
    if reply.get("remark"):
        raise _TooMuchError("ran out of time or memory before the reply was complete", tries=1)
    try:
        _add(reply["elements"], Elements())
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise BadReplyError("sent a reply that is not a map") from error
    return reply


def _add(written: list[dict[str, Any]], elements: Elements) -> None:
    for element in written:
        kind, number, tags = element["type"], element["id"], element.get("tags", {})
        if kind == "node":
            elements.node_id.append(number)
            elements.lon.append(element["lon"])
            elements.lat.append(element["lat"])
            if tags:
                elements.node_tags[number] = tags
        elif kind == "way":
            elements.ways[number] = array("q", element["nodes"]), tags
        elif kind == "relation":
            members = [
                (MEMBER_KINDS.index(member["type"]), member["ref"], member["role"])
                for member in element["members"]
            ]
            elements.relations[number] = members, tags
