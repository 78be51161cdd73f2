"""GeoJSON, read without GDAL, which would follow a link given as its CRS; and ESRI JSON."""

import json
import re
import unicodedata
from pathlib import Path
from typing import Any, cast

import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from walkcore.errors import SourceError
from walkcore.files import decoded
from walkcore.ingest.files.gdal import esri_json_table
from walkcore.ingest.files.guards import damaged, require_few_rows
from walkcore.ingest.tables.table import Table, column_key, numbered_table


def read_geojson(path: Path, _wanted: str) -> Table:
    text, notes = decoded(path.read_bytes(), path.name)
    try:
        document = json.loads(unicodedata.normalize("NFC", text))
    except json.JSONDecodeError as error:
        raise SourceError(
            f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}). "
            "Export the file again."
        ) from error
    except (RecursionError, ValueError) as error:  # nested too deeply, or a number too long
        raise damaged(path, "GeoJSON") from error
    match document:
        case {"features": list(), "geometryType": str()} | {"features": [{"attributes": _}, *_]}:
            table = esri_json_table(path, document)
        case _:
            table = _geojson_table(path, document)
    table.notes.extend(notes)
    if _is_cut_short(document, len(table)):
        table.notes.append(
            f"{path.name} is incomplete: the server cut the list short at its limit of rows "
            f"({len(table):,}). Download the whole data set from the portal instead."
        )
    return table


def _is_cut_short(document: object, rows: int) -> bool:
    """As ArcGIS and WFS servers say it."""
    match document:
        case {"exceededTransferLimit": True} | {"properties": {"exceededTransferLimit": True}}:
            return True
        case {"numberMatched": int(matched)} | {"totalFeatures": int(matched)}:
            return matched > rows
    return False


def _geojson_table(path: Path, document: Any) -> Table:
    if (features := _features(document)) is None:
        raise damaged(path, "GeoJSON")
    require_few_rows(path.name, len(features))
    written = [feature.get("geometry") for feature in features]
    shapes = shapely.from_geojson(
        pd.Series([json.dumps(shape) if shape else None for shape in written], dtype=object).values,
        on_invalid="ignore",
    )
    table = numbered_table(path.name, _values(features), shapes, _declared_crs(path, document))
    broken = [bool(given) and shape is None for given, shape in zip(written, shapes, strict=True)]
    if any(broken):
        table.refuse(broken, "the geometry is not valid GeoJSON. Export the file again.")
    return table


def _features(document: object) -> list[dict[str, Any]] | None:
    """None for JSON of another kind."""
    match document:
        case {"type": "FeatureCollection", "features": list(features)}:
            return features if all(map(_is_feature, features)) else None
        case {"type": "Feature"} if _is_feature(document):
            return [cast("dict[str, Any]", document)]
        case {"type": str(kind)} if not kind.startswith("Feature"):
            return [{"geometry": document}]
    return None


def _is_feature(value: object) -> bool:
    return isinstance(value, dict) and isinstance(value.get("properties") or {}, dict)


def _values(features: list[dict[str, Any]]) -> pd.DataFrame:
    values = pd.DataFrame([feature.get("properties") or {} for feature in features])
    ids = [feature.get("id") for feature in features]
    # Some programs write each row's position as its id, which would change with the order.
    are_positions = all(str(given) == str(position) for position, given in enumerate(ids))
    if any(ids) and not are_positions and "id" not in map(column_key, values):
        values["id"] = ids
    return values


def _declared_crs(path: Path, document: dict[str, Any]) -> CRS | None:
    if not document.get("crs"):
        return None
    match document["crs"]:
        case {"properties": {"name": str(name)}} if name:
            pass
        case {"properties": {"code": number}}:
            name = f"EPSG:{number}"
        case _:
            name = ""
    if name.upper().endswith("CRS84"):
        return CRS("EPSG:4326")
    unknown = SourceError(
        f"{path.name} declares a coordinate system (CRS) that is not a known EPSG or ESRI code. "
        "Save it in WGS 84 (EPSG:4326)."
    )
    code = re.search(r"(EPSG|ESRI)\b.*?([0-9]+)$", name.upper())
    if code is None:
        raise unknown
    try:
        return CRS.from_authority(*code.groups())
    except CRSError as error:
        raise unknown from error
