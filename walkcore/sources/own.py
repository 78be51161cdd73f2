"""One file of the user's own, read as a layer: its columns guessed, then corrected."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from walkcore.errors import SourceError, did_you_mean
from walkcore.model.categories import CATALOGUE
from walkcore.sources.assemble import KINDS
from walkcore.sources.category_names import catalogue_names, category_in
from walkcore.sources.columns import FRAMES
from walkcore.sources.fields import COORDINATES, FIELDS, LAYER_FIELDS, guess_columns
from walkcore.sources.formats import Sheet, open_file
from walkcore.sources.geometry import clean_geometry
from walkcore.sources.groups import group_counts
from walkcore.sources.table import Table, column_key

_READ_AS = {"capacity": "site_capacity", "feature": "kind"}
_MOST_KINDS = 12
_NAME_HINTS = {
    "sites": "sites lots parcels",
    "amenities": "amenities",
    "census": "census",
    "context": "context",
    "homes": "homes buildings",
    "network": "network streets",
    "areas": "areas boundary boundaries neighbourhoods neighborhoods wards districts",
}


@dataclass(frozen=True)
class OwnFile:
    layer: str
    path: Path
    adds: bool = False  # to the layer's other rows; otherwise it replaces them
    columns: Mapping[str, str] = field(default_factory=dict)  # by field; "" is no column
    kind: str = ""  # the category of every row
    crs: str = ""  # an EPSG code, in place of what the file declares


@dataclass(frozen=True)
class Opened:
    """A file that has been read once, so that corrections can be tried on it quickly."""

    content: Table | Sheet

    @property
    def table(self) -> Table:
        return self.content.cells if isinstance(self.content, Sheet) else self.content

    def fields(self, layer: str) -> tuple[str, ...]:
        coordinates = COORDINATES if isinstance(self.content, Sheet) else ()
        return (*coordinates, *LAYER_FIELDS[layer])

    def settled(self, own: OwnFile) -> OwnFile:
        """The user's choices, with guesses for all that they leave open."""
        chosen = {name: self._column(own, name, given) for name, given in own.columns.items()}
        guessed = guess_columns(self.table, own.layer)
        if isinstance(self.content, Sheet):
            found = self.content.coordinate_columns()
            by_pair = chosen.get("lon") or chosen.get("lat")
            rivals = ("wkt",) if by_pair else ("lon", "lat") if chosen.get("wkt") else ()
            guessed |= {name: column for name, column in found.items() if name not in rivals}
        columns = {name: column for name, column in (guessed | chosen).items() if column}
        kind = own.kind
        if kind and own.layer != "amenities":
            raise SourceError(f"Only amenities have a kind, and {own.path.name} holds {own.layer}.")
        if kind:
            columns.pop("category", None)
        elif own.layer == "amenities" and "category" not in columns:
            kind = category_in(own.path.stem)
        unused = dict.fromkeys(self.fields(own.layer), "")
        return replace(own, columns=unused | columns, kind=kind)

    def read(self, own: OwnFile) -> Table:
        """The rows under the layer's own column names, with their geometry as it is written."""
        own, crs = self.settled(own), _crs(own.crs)
        columns = {name: column for name, column in own.columns.items() if column}
        if isinstance(self.content, Sheet):
            table = self.content.placed(columns, crs)
        elif crs is not None:
            geometry = self.content.geometry.set_crs(crs, allow_override=True)
            table = replace(self.content, geometry=geometry)
        else:
            table = self.content
        if not len(table):
            raise SourceError(f"{table.file} has no rows.")
        needed = {"census": "people", "amenities": "category"}.get(own.layer)
        if needed and needed not in columns and not own.kind:
            asked = "counts people" if needed == "people" else "holds the kind of amenity"
            other_way = ", or one kind for all rows" if needed == "category" else ""
            raise SourceError(
                f"It is not clear which column of {table.file} {asked}. Choose one"
                f"{other_way}. "
                f"Its columns are: {table.column_list()}."
            )
        table = replace(table, values=_renamed(table, own), notes=list(table.notes))
        _check(replace(table, notes=[]), own.layer)
        return table

    def summary(self, own: OwnFile) -> str:
        """What reading it gives, in a sentence or two."""
        whole = self.read(own)
        table = whole.keep(whole.geometry.notna().to_numpy())
        facts = ["1 row" if len(table) == 1 else f"{len(table):,} rows"]
        if len(table) < len(whole):
            facts += [f"{len(whole) - len(table):,} more left out for want of coordinates"]
        if own.layer == "amenities":
            kinds = catalogue_names(table.text("category")).value_counts()
            facts += [_counted(name, count) for name, count in kinds[:_MOST_KINDS].items()]
        elif own.layer in ("census", "homes") and table.find("people"):
            people = table.amounts("people")
            facts += [f"{people.sum():,.0f} people"]
            facts += [f"group {name}" for name in group_counts(table, people)]
        return " · ".join(facts)

    def likely_layer(self) -> str:
        words = set(re.findall(r"[a-z]+", self.table.file.lower()))
        if named := [layer for layer, hints in _NAME_HINTS.items() if words & set(hints.split())]:
            return named[0]
        if (self.table.geometry.geom_type.isin(["LineString", "MultiLineString"])).any():
            return "network"
        if category_in(self.table.file) or "category" in guess_columns(self.table, "amenities"):
            return "amenities"
        return "census" if guess_columns(self.table, "census") else "sites"

    def _column(self, own: OwnFile, name: str, given: str) -> str:
        if name not in (fields := self.fields(own.layer)):
            raise SourceError(
                f"{name!r} is not something that {own.path.name} can give as {own.layer}."
                f"{did_you_mean(name, fields)} Choose from: {', '.join(fields)}."
            )
        if not given or given in self.table.values:
            return given
        if found := self.table.find(column_key(given)):
            return found
        raise SourceError(
            f"{own.path.name} has no column {given!r}. Its columns are: {self.table.column_list()}."
        )


def open_own(path: Path, layer: str) -> Opened:
    if layer not in LAYER_FIELDS:
        raise SourceError(
            f"There is no layer {layer!r}.{did_you_mean(layer, LAYER_FIELDS)} "
            f"Choose from: {', '.join(LAYER_FIELDS)}."
        )
    opened = Opened(open_file(path, layer))
    names = opened.table.values.columns
    if names.has_duplicates:
        repeated = names[names.duplicated()][0]
        raise SourceError(f"{path.name} has more than one {repeated} column. Keep one.")
    return opened


def describe(own: OwnFile) -> str:
    """A settled file's columns, in the words that would correct them."""
    used = [f"{name}={column}" for name, column in own.columns.items() if column]
    used += [f"{key}={value}" for key, value in (("kind", own.kind), ("crs", own.crs)) if value]
    return f"{own.path.name} as {own.layer}: {', '.join(used) or 'shapes only'}"


def cleaned(table: Table, layer: str) -> Table:
    return clean_geometry(table, KINDS.get(layer, KINDS["homes"]))


def _counted(kind: str, count: int) -> str:
    if kind not in CATALOGUE:
        return f"{count:,} of the kind “{kind}”"
    return f"{count:,} {CATALOGUE[kind].singular if count == 1 else CATALOGUE[kind].plural}"


def _check(table: Table, layer: str) -> None:
    """Find faults before a download. Odd coordinates wait, as the map may yet explain them."""
    crs = table.geometry.crs
    in_range = bool((np.abs(table.geometry.get_coordinates().to_numpy()) <= (180, 90)).all())
    if in_range != (crs is not None and crs.is_projected):
        FRAMES.get(layer, FRAMES["homes"])(cleaned(table, layer))


def _renamed(table: Table, own: OwnFile) -> pd.DataFrame:
    """Other columns stay, as they may be groups, unless they could pass for a field."""
    fields = LAYER_FIELDS[own.layer]
    taken = "|".join(spelling for name in fields for spelling in FIELDS[name].spellings)
    others = [
        name
        for name in table.values
        if name not in own.columns.values() and not re.fullmatch(taken, column_key(name))
    ]
    chosen = {
        _READ_AS.get(name, name): table.values[own.columns[name]]
        for name in fields
        if own.columns[name]
    }
    return table.values[others].assign(**chosen, **{"category": own.kind} if own.kind else {})


def _crs(code: str) -> CRS | None:
    if not code.strip():
        return None
    unknown = SourceError(
        f"{code!r} is not a known coordinate system. Give its EPSG code, such as EPSG:26917."
    )
    found = re.fullmatch(r"(?:(EPSG|ESRI)[:\s]*)?([0-9]{4,6})", code.strip().upper())
    if found is None:
        raise unknown
    try:
        crs = CRS.from_authority(found[1] or "EPSG", found[2])
    except CRSError as error:
        raise unknown from error
    if not (crs.is_geographic or crs.is_projected):
        raise unknown
    return crs
