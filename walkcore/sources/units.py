"""Sizes and lengths in the unit that a column's name, its cells or the user gives."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from walkcore.sources.table import Table, as_text, column_key, column_words


class Unit(NamedTuple):
    label: str
    size: float  # in square metres, or in metres
    spellings: str  # a pattern for `column_words`


def _squared(short: str, long: str) -> str:
    return rf"(sq|square) ?({short}|{long})|({short}|{long}) ?(2|sq|squared)"


AREA_UNITS = {
    "m2": Unit("Square metres", 1, _squared("m", "met(er|re)s?|mtrs?") + "|qm"),
    "sqft": Unit("Square feet", 0.3048**2, _squared("ft?", "feet|foot|footage") + "|sf|pi2"),
    "sqyd": Unit("Square yards", 0.9144**2, _squared("yds?", "yards?")),
    "acres": Unit("Acres", 4046.8564224, "acres?|acreage|ac"),
    "hectares": Unit("Hectares", 1e4, "hectares?|hect[aá]reas?|hektar|ha"),
    "km2": Unit("Square kilometres", 1e6, _squared("km", "kilomet(er|re)s?")),
}
LENGTH_UNITS = {
    "m": Unit("Metres", 1, "m|met(er|re)s?"),
    "feet": Unit("Feet", 0.3048, "ft|feet"),
    "km": Unit("Kilometres", 1000, "km|kilomet(er|re)s?"),
    "miles": Unit("Miles", 1609.344, "mi|miles?"),
}
_OF_LAND = "lot|land|parcel|site|plot"
_SIZE = f"area|size|surface|superficie|fl(ä|ae)che|{_OF_LAND}"
_GLUED_ON = f"([a-z]*({_SIZE}|gis|calc|total|deed|length|len))?"
_OF_SOMETHING_ELSE = re.compile(
    r"bldg|build|floor|gfa|gla\b|living|footprint|improv|price|cost|val|rent|dens|\bper\b|000"
)
_WITH_UNIT = r"^([-+0-9\s.,'’]*[0-9])\s*([^\W\d_].*)$"


def unit_in(name: object, units: Mapping[str, Unit]) -> str:
    """The unit that a name such as "Lot Sq. Ft." or GISACRES mentions, or ""."""
    words = column_words(name)
    for key, unit in units.items():
        if re.search(rf"\b{_GLUED_ON}({unit.spellings})\b", words):
            return key
    return ""


def size_column(table: Table) -> str:
    """The column that gives each lot's size in a known unit, or "".

    Not Shape_Area, which is in the units of whatever coordinate system the file once had.
    """
    if exact := table.find("area_m2", "area_m²"):
        return exact
    found = [str(name) for name, cells in table.values.items() if _gives_sizes(str(name), cells)]
    found.sort(key=lambda name: unit_in(name, AREA_UNITS) != "m2")
    found.sort(key=lambda name: not re.search(_OF_LAND, name.lower()))
    return next(iter(found), "")


def unitless_size_columns(table: Table) -> list[str]:
    pattern = f"(({_OF_LAND}|total)_?)?(area|size|surface|superficie|fl(ä|ae)che)"
    return [str(name) for name in table.values if re.fullmatch(pattern, column_key(name))]


def measures(table: Table, column: str, units: Mapping[str, Unit], unit: str = "") -> pd.Series:
    """In metres or square metres. A cell's own unit goes first, then `unit`, then the name's."""
    cells, unit = table.values[column], unit or unit_in(column, units)
    of_cell = pd.Series("", cells.index)
    if not pd.api.types.is_numeric_dtype(cells):
        numbers, of_cell = _split(as_text(cells), units)
        cells = numbers.rename(column)
    amounts, written = table.amounts_in(cells), set(of_cell) - {""}
    if not unit and len(written) > 1 and (bare := (of_cell == "") & (amounts > 0)).any():
        table.refuse(bare, f"{column} has no unit here, and several in other rows. Add it.")
    usual = unit or next(iter(written), next(iter(units)))
    sizes = {key: each.size for key, each in units.items()} | {"": units[usual].size}
    return amounts * of_cell.map(sizes).astype("float64")


def _gives_sizes(name: str, cells: pd.Series) -> bool:
    words = column_words(name)
    if _OF_SOMETHING_ELSE.search(words):
        return False
    says_size = bool(re.search(_SIZE, words))
    if not unit_in(name, AREA_UNITS):
        return says_size and bool((_split(as_text(cells)[:100], AREA_UNITS)[1] != "").any())
    # Among other words, two letters are more likely to stand for something else.
    return says_size or not re.search(r" (sf|ac|ha)\b|\b(sf|ac|ha) ", words)


def _split(cells: pd.Series, units: Mapping[str, Unit]) -> tuple[pd.Series, pd.Series]:
    """Each cell without its unit, and that unit. Other text stays where it is."""
    parts = cells.str.extract(_WITH_UNIT).fillna("")
    known = {
        written: key
        for written in parts[1].unique()
        for key, unit in units.items()
        if re.fullmatch(unit.spellings, column_words(written))
    }
    of_cell = parts[1].map(lambda written: known.get(written, ""))
    return cells.where(of_cell == "", parts[0]), of_cell
