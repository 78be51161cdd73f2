"""The columns that each layer can use, and a guess at which of a file's columns they are."""

import re
from dataclasses import dataclass

import pandas as pd

from walkcore.model.categories import CATALOGUE
from walkcore.sources.category_names import catalogue_names
from walkcore.sources.columns import is_from_osm
from walkcore.sources.table import Table, column_key


@dataclass(frozen=True)
class Field:
    label: str
    spellings: tuple[str, ...] = ()  # patterns for a column's key, likeliest first


FIELDS = {
    "lon": Field("Longitude or X"),
    "lat": Field("Latitude or Y"),
    "wkt": Field("Shape as WKT"),
    "id": Field("Id", ("id", "area_short_code", "area_s_cd", r"area_sh\w*")),
    "name": Field(
        "Name",
        ("name", "area_name", r"area_na\w*", "nom|nombre|naam|title|label", r"[a-z]*_?name"),
    ),
    "category": Field("Kind of amenity", ("category",)),
    "people": Field(
        "People",
        (
            "people|population|residents",
            "persons|inhabitants|einwohner|habitants",
            r"(total_?|tot_?|db|da)?pop(ulation)?_?(total|tot|count|[0-9]{2,4})?",
        ),
    ),
    "address": Field("Address", ("address", "address_full|full_address|street_address")),
    "building": Field("Building type", ("building", "building_type")),
    "levels": Field("Floors", ("levels|building_levels", "floors|storeys|stories")),
    "flats": Field("Dwellings", ("flats|building_flats", "dwellings|units")),
    # Not Shape_Area, which is in the units of whatever coordinate system the file once had.
    "area_m2": Field("Size in m²", ("area_m[2²]", r"((lot_)?(area|size)_)?\(?(m[2²]|sq_?m)\)?")),
    "capacity": Field("Amenities it can take", ("site_capacity", "capacity")),
    "cost": Field("Cost", ("cost", "price")),
    "feature": Field("What it is", ("kind", "feature|type|class")),
    "barrier": Field("Stops a walk", ("barrier",)),
    "length_m": Field("Length in m", ("length_m",)),
}
LAYER_FIELDS = {
    "sites": ("name", "area_m2", "capacity", "cost", "id"),
    "amenities": ("category", "name", "id"),
    "census": ("people",),
    "homes": ("people", "address", "building", "levels", "flats", "id"),
    "network": ("name", "length_m"),
    "areas": ("name", "id"),
    "context": ("feature", "name", "barrier"),
}
COORDINATES = ("lon", "lat", "wkt")

_MAY_HOLD_CATEGORIES = r"\w*(categor|type|kind|class)\w*|amenity|shop|leisure|use"


def guess_columns(table: Table, layer: str) -> dict[str, str]:
    """Each field of the layer that seems to be in the table, with its column."""
    guessed = {}
    for field in LAYER_FIELDS[layer]:
        for spelling in FIELDS[field].spellings:
            if columns := _spelt(table, spelling):
                guessed[field] = field if field in columns else columns[0]
                break
    if layer == "amenities" and "category" not in guessed:
        candidates = _spelt(table, _MAY_HOLD_CATEGORIES)
        known = [name for name in candidates if _share_known(table.values[name]) > 0.5]
        guessed |= {"category": known[0]} if known else {}
    if column_key(guessed.get("capacity")) == "capacity" and is_from_osm(table):
        del guessed["capacity"]  # there it counts parking spaces
    return guessed


def _spelt(table: Table, spelling: str) -> list[str]:
    return [name for name in table.values if re.fullmatch(spelling, column_key(name))]


def _share_known(column: pd.Series) -> float:
    return float(catalogue_names(column.astype("str").fillna("")).isin(list(CATALOGUE)).mean())
