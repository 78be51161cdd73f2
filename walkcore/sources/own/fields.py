"""The columns that each layer can use, and a guess at which of a file's columns they are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from walkcore.sources.census_columns import people_columns
from walkcore.sources.columns import is_from_osm
from walkcore.sources.own.kinds import category_column
from walkcore.sources.table import Table, column_key
from walkcore.sources.units import AREA_UNITS, LENGTH_UNITS, Unit, size_column


@dataclass(frozen=True)
class Field:
    label: str
    spellings: tuple[str, ...] = ()  # patterns for a column's key, likeliest first
    units: Mapping[str, Unit] = field(default_factory=dict)


FIELDS = {
    "lon": Field("Longitude or X"),
    "lat": Field("Latitude or Y"),
    "point": Field("Coordinates"),
    "wkt": Field("Shape"),
    "id": Field("Id", ("id", "area_short_code", "area_s_cd", r"area_sh\w*")),
    "name": Field(
        "Name",
        ("name", "area_name", r"area_na\w*", "nom|nombre|naam|title|label", r"[a-z]*_?name"),
    ),
    "category": Field("Kind of amenity", ("category",)),
    "people": Field("People"),
    "address": Field("Address", ("address", "address_full|full_address|street_address")),
    "building": Field("Building type", ("building", "building_type")),
    "levels": Field("Floors", ("levels|building_levels", "floors|storeys|stories")),
    "flats": Field("Dwellings", ("flats|building_flats", "dwellings|units")),
    "area_m2": Field("Size", ("area_m[2²]",), AREA_UNITS),
    "capacity": Field("Amenities it can take", ("site_capacity", "capacity")),
    "cost": Field("Cost", ("cost", "price")),
    "feature": Field("What it is", ("kind", "feature|type|class")),
    "barrier": Field("Stops a walk", ("barrier",)),
    "length_m": Field("Length", ("length_m",), LENGTH_UNITS),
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
POSITIONS = (("lon", "lat"), ("point",), ("wkt",))  # the ways in which a sheet can place its rows


def guess_columns(table: Table, layer: str) -> dict[str, str]:
    """Each field of the layer that seems to be in the table, with its column."""
    guessed = {name: _guess(table, name) for name in LAYER_FIELDS[layer]}
    if column_key(guessed.get("capacity")) == "capacity" and is_from_osm(table):
        del guessed["capacity"]  # there it counts parking spaces
    return {name: column for name, column in guessed.items() if column}


def _guess(table: Table, name: str) -> str:
    if name == "area_m2":
        return size_column(table)
    if name == "people":
        totals = people_columns(list(map(str, table.values)))
        return name if name in totals else next(iter(totals), "")
    for spelling in FIELDS[name].spellings:
        if columns := [each for each in table.values if re.fullmatch(spelling, column_key(each))]:
            return name if name in columns else str(columns[0])
    return category_column(table) if name == "category" else ""
