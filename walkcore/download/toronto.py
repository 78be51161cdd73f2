"""The paper's case study: the City's boundaries and Pedestrian Network, and OpenStreetMap."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from walkcore.download.outlines import Outline
from walkcore.download.overpass import download_layers
from walkcore.download.streets import continued_beyond, named_after
from walkcore.download.web import BadReplyError, DownloadError, Parts, Server, fetch, parsed_json
from walkcore.errors import SourceError
from walkcore.model.score import REACH_M
from walkcore.progress import Progress, portion
from walkcore.sources.columns import areas_frame, network_frame
from walkcore.sources.formats.geojson import read_geojson
from walkcore.sources.geometry import Kind, clean_geometry
from walkcore.sources.layers import Layers
from walkcore.sources.table import Table

PORTAL = Server(
    "The City of Toronto’s portal",
    "WALKCORE_TORONTO_URL",
    "https://ckan0.cf.opendata.inter.prod-toronto.ca",
)
# The Neighbourhood Improvement Areas, among the 140 neighbourhoods of the paper's time.
AREA_IDS = (
    2, 3, 5, 6, 21, 22, 24, 25, 26, 27, 28, 43, 44, 55, 61, 72, 85, 91, 110, 111, 112, 113, 115,
    121, 124, 125, 135, 136, 137, 138, 139,
)  # fmt: skip
_CITY_CREDIT = "City of Toronto (Open Government Licence – Toronto)"


class CityNetworkError(DownloadError):
    """The Pedestrian Network is not to be had. OpenStreetMap's can stand in."""


def download_toronto(parts: Parts, progress: Progress, *, city_network: bool = True) -> Layers:
    city = _neighbourhoods(parts, portion(progress, 0.0, 0.05))
    areas = city[city["id"].isin(list(map(str, AREA_IDS)))].reset_index(drop=True)
    outline = Outline("Toronto", "Toronto", areas)
    # Before the long download, so that a user who must choose again has not waited.
    paths = (
        _pedestrian_network(outline, parts, portion(progress, 0.05, 0.15)) if city_network else None
    )
    layers = download_layers(outline, parts, portion(progress, 0.15, 0.95))
    note = "The streets are OpenStreetMap’s, not the City’s Pedestrian Network that the paper used."
    if paths is not None:
        progress(0.95, "Naming the streets")
        named = named_after(paths, layers.network)
        layers = replace(layers, network=continued_beyond(named, city.union_all(), layers.network))
        note = "The streets are the City’s Pedestrian Network, and OpenStreetMap’s beyond the city."
    return replace(
        layers,
        origin="the City of Toronto and OpenStreetMap",
        exact_network=paths is None,
        credit=f"{layers.credit}; {_CITY_CREDIT}",
        notes=(note, *layers.notes),
    )


def _neighbourhoods(parts: Parts, progress: Progress) -> GeoDataFrame:
    table = _resource("neighbourhoods", {"140"}, "polygons", parts, progress, "neighbourhoods")
    codes = table.text("area_short_code", "area_s_cd")
    names = table.text("area_name").str.replace(r"\s*\([0-9]+\)$", "", regex=True)
    city = areas_frame(replace(table, values=pd.DataFrame({"id": codes, "name": names})))
    if missing := [code for code in map(str, AREA_IDS) if code not in set(city["id"])]:
        parts.discard()
        raise DownloadError(
            f"{PORTAL.name} has changed its 140 neighbourhoods: AREA_SHORT_CODE {missing[0]} is "
            "not among them. Add Toronto from a boundary file instead."
        )
    return city


def _pedestrian_network(outline: Outline, parts: Parts, progress: Progress) -> GeoDataFrame:
    try:
        table = _resource(
            "pedestrian-network", set(), "lines", parts, progress, "Pedestrian Network"
        )
    except DownloadError as error:
        raise CityNetworkError(f"The Pedestrian Network is unavailable. {error}") from error
    paths = network_frame(table)
    paths = paths.iloc[sorted(paths.sindex.query(outline.around(REACH_M), "intersects"))]
    bare = outline.areas["name"].drop(paths.sindex.query(outline.areas.geometry, "intersects")[0])
    if len(bare):
        raise CityNetworkError(f"The City’s Pedestrian Network has nothing in {bare.iloc[0]}.")
    return paths.reset_index(drop=True)


def _resource(
    package: str, words: set[str], kind: Kind, parts: Parts, progress: Progress, title: str
) -> Table:
    step = f"Downloading the City’s {title}"
    url = f"{PORTAL.url}/api/3/action/package_show?id={package}"
    try:
        listed = fetch(PORTAL, url, _read_listing, parts, progress, step)
    finally:
        parts.path(url, None).unlink(missing_ok=True)  # a listing is small, and goes out of date
    found = [resource for resource in listed if _is_geojson(resource, words)]
    if not found:
        names = "; ".join(str(resource.get("name")) for resource in listed[:12])
        raise DownloadError(
            f"{PORTAL.name} no longer lists its {title} as GeoJSON. It lists: {names or 'nothing'}."
        )
    best = min(found, key=lambda resource: "4326" not in resource["name"])

    def read(path: Path) -> Table:
        parsed_json(path.read_bytes())
        try:
            return clean_geometry(read_geojson(path, package), kind)
        except (SourceError, KeyError, TypeError, AttributeError) as error:
            raise BadReplyError(f"sent something other than its {title}", tries=1) from error

    return fetch(PORTAL, best["url"], read, parts, progress, step)


def _read_listing(path: Path) -> list[dict[str, Any]]:
    try:
        return [dict(entry) for entry in parsed_json(path.read_bytes())["result"]["resources"]]
    except (KeyError, TypeError, ValueError) as error:
        raise BadReplyError("sent a reply that is not a list of files", tries=2) from error


def _is_geojson(resource: dict[str, Any], words: set[str]) -> bool:
    """By words, so that it survives a new name. The datastore's "GeoJSON" is really CSV."""
    name, url = resource.get("name"), resource.get("url")
    if not (isinstance(name, str) and isinstance(url, str)):
        return False
    said = set(re.findall(r"[a-z]+|[0-9]+", f"{name} {resource.get('format')}".lower()))
    in_datastore = str(resource.get("datastore_active")).lower() == "true"
    return words | {"geojson"} <= said and not in_datastore
