"""The paper's case study: the City's boundaries and Pedestrian Network, and OpenStreetMap."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from walkcore.download.extracts import Extract, extract_layers
from walkcore.download.faults import NOT_THE_DATA, BadReplyError, DownloadError, Fault
from walkcore.download.outlines import Outline
from walkcore.download.overpass import download_layers
from walkcore.download.parts import Parts
from walkcore.download.streets import continued_beyond, named_after
from walkcore.download.web import Server, fetch, parsed_json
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
    "Any part of Toronto can also be added by its name, from OpenStreetMap alone.",
)
# The Neighbourhood Improvement Areas, among the 140 neighbourhoods of the paper's time.
AREA_IDS = (
    2, 3, 5, 6, 21, 22, 24, 25, 26, 27, 28, 43, 44, 55, 61, 72, 85, 91, 110, 111, 112, 113, 115,
    121, 124, 125, 135, 136, 137, 138, 139,
)  # fmt: skip
_CITY_CREDIT = "City of Toronto (Open Government Licence – Toronto)"


class CityNetworkError(DownloadError):
    """The Pedestrian Network is not to be had. OpenStreetMap's can stand in."""


def download_toronto(
    parts: Parts,
    progress: Progress,
    *,
    city_network: bool = True,
    only: str = "",
    extract: Extract | None = None,
) -> Layers:
    """All 31 areas, or `only` the one with that id."""
    city = _neighbourhoods(parts, portion(progress, 0.0, 0.05))
    outline, paths = _outline(city, [only] if only else AREA_IDS), None
    if city_network:  # before the long download, so that whoever must choose again has not waited
        paths = _pedestrian_network(city, outline, parts, portion(progress, 0.05, 0.15))
    share = portion(progress, 0.15, 0.95)
    if extract is None:
        layers = download_layers(outline, parts, share)
    else:
        layers = extract_layers(extract, outline, parts, share)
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


def toronto_outline(parts: Parts, progress: Progress) -> Outline:
    return _outline(_neighbourhoods(parts, progress), AREA_IDS)


def _outline(city: GeoDataFrame, ids: Iterable[int | str]) -> Outline:
    areas = city[city["id"].isin(list(map(str, ids)))].reset_index(drop=True)
    return Outline("Toronto", "Toronto", areas)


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


def _pedestrian_network(
    city: GeoDataFrame, outline: Outline, parts: Parts, progress: Progress
) -> GeoDataFrame:
    """Within a walk of the outline. It must serve all 31 areas, as the rest will follow on it."""
    try:
        table = _resource(
            "pedestrian-network", set(), "lines", parts, progress, "Pedestrian Network"
        )
    except DownloadError as error:
        raise CityNetworkError(f"The Pedestrian Network is unavailable. {error}") from error
    paths, areas = network_frame(table), _outline(city, AREA_IDS).areas
    bare = areas["name"].drop(paths.sindex.query(areas.geometry, "intersects")[0])
    if len(bare):
        raise CityNetworkError(f"The City’s Pedestrian Network has nothing in {bare.iloc[0]}.")
    in_reach = sorted(paths.sindex.query(outline.around(REACH_M), "intersects"))
    return paths.iloc[in_reach].reset_index(drop=True)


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
            raise BadReplyError(Fault(f"sent something other than its {title}")) from error

    return fetch(PORTAL, best["url"], read, parts, progress, step)


def _read_listing(path: Path) -> list[dict[str, Any]]:
    try:
        return [dict(entry) for entry in parsed_json(path.read_bytes())["result"]["resources"]]
    except (KeyError, TypeError, ValueError) as error:
        raise BadReplyError(NOT_THE_DATA) from error


def _is_geojson(resource: dict[str, Any], words: set[str]) -> bool:
    """By words, so that it survives a new name. The datastore's "GeoJSON" is really CSV."""
    name, url = resource.get("name"), resource.get("url")
    if not (isinstance(name, str) and isinstance(url, str)):
        return False
    said = set(re.findall(r"[a-z]+|[0-9]+", f"{name} {resource.get('format')}".lower()))
    in_datastore = str(resource.get("datastore_active")).lower() == "true"
    return words | {"geojson"} <= said and not in_datastore
