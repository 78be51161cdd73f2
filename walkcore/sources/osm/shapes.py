"""The geometry of picked objects, with their tags as columns."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from geopandas import GeoDataFrame

from walkcore.model.arrays import Bools, Ints
from walkcore.sources.geometry import LON_LAT, Shapes, mended
from walkcore.sources.osm.cut import Picked, positions
from walkcore.sources.osm.opl import flat, tag_columns
from walkcore.sources.osm.spots import NOWHERE, to_lon_lat


def mapped_objects(picked: Picked, tags: Iterable[str]) -> GeoDataFrame:
    """Columns osm_type, osm_id, each of the tags, and `is_whole`: whether the file has all of it.

    A node is a point, and what is closed is a polygon. The rest are lines, broken wherever the file
    lacks a node. `lines` holds the same for every way and relation, closed or not.
    """
    points = shapely.points(to_lon_lat(picked.nodes["spot"].to_numpy()))
    way_lines, way_is_whole = _lines(picked.ways)
    areas, area_lines, area_is_whole = _relations(picked)
    kinds = {"node": picked.nodes, "relation": picked.relations, "way": picked.ways}
    shapes = np.concatenate([points, areas, _outlines(picked.ways, way_lines)])
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[invalid] = mended(shapes[invalid])
    objects = tag_columns(pa.concat_arrays([rows["tags"] for rows in kinds.values()]), tags)
    facts = pd.DataFrame(
        {
            "osm_type": pd.array(np.repeat(list(kinds), list(map(len, kinds.values()))), "str"),
            "osm_id": np.concatenate([rows["id"].to_numpy() for rows in kinds.values()]),
            "is_whole": np.r_[np.ones(len(points), dtype=bool), area_is_whole, way_is_whole],
            "lines": np.concatenate([np.full(len(points), None), area_lines, way_lines]),
        }
    )
    found = GeoDataFrame(pd.concat([facts, objects], axis=1), geometry=shapes, crs=LON_LAT)
    return found[~shapely.is_missing(shapes)].reset_index(drop=True)


def as_places(objects: GeoDataFrame) -> GeoDataFrame:
    """An outline that was never closed, or that the file's edge has opened, becomes a point."""
    shapes = objects.geometry.to_numpy().copy()
    lines = shapely.get_dimensions(shapes) == 1
    shapes[lines] = shapely.centroid(shapely.extract_unique_points(shapes[lines]))
    return objects.drop(columns="lines").set_geometry(shapes, crs=LON_LAT).reset_index(drop=True)


def _lines(ways: pa.RecordBatch) -> tuple[Shapes, Bools]:
    """Each way's lines or None, and whether it has all its nodes."""
    spots, owner = flat(ways["spots"])
    known = spots != NOWHERE
    is_whole = np.bincount(owner[~known], minlength=len(ways)) == 0
    run = np.cumsum((np.diff(owner, prepend=-1) != 0) | ~known)[known]
    spots, owner = spots[known], owner[known]
    drawn = np.bincount(run)[run] > 1
    _, first, part = np.unique(run[drawn], return_index=True, return_inverse=True)
    lines = np.full(len(ways), None)
    if drawn.any():
        parts, owner = (
            shapely.linestrings(to_lon_lat(spots[drawn]), indices=part),
            owner[drawn][first],
        )
        lines[owner] = parts
        if (broken := np.bincount(owner)[owner] > 1).any():
            shapely.multilinestrings(parts[broken], indices=owner[broken], out=lines)
    return lines, is_whole


def _outlines(ways: pa.RecordBatch, lines: Shapes) -> Shapes:
    """A closed way is a polygon of the nodes that the file has."""
    (spots, owner), ids = flat(ways["spots"]), flat(ways["nodes"])[0]
    first, last = (np.flatnonzero(np.diff(owner, **{end: -1})) for end in ("prepend", "append"))
    same_place = (spots[first] == spots[last]) & (spots[first] != NOWHERE)
    closed = np.zeros(len(ways), dtype=bool)
    closed[owner[first]] = same_place | ((ids[first] == ids[last]) & (ids[first] != 0))
    corners = spots != NOWHERE
    corners[last] = False
    closed &= np.bincount(owner[corners], minlength=len(ways)) >= 3
    corners &= closed[owner]
    shapes = lines.copy()
    if closed.any():
        ring: Ints = np.cumsum(closed)[owner[corners]] - 1
        rings = shapely.linearrings(to_lon_lat(spots[corners]), indices=ring)
        shapes[closed] = shapely.polygons(rings)
    return shapes


def _relations(picked: Picked) -> tuple[Shapes, Shapes, Bools]:
    """Each relation's shape and its lines, and whether the file has all of them."""
    lines, is_whole = _lines(picked.members)
    lines, is_whole = np.r_[lines, [None]], np.append(is_whole, False)
    member_ids, relations = picked.members["id"].to_numpy(), picked.relations
    is_site = pc.match_substring_regex(relations["tags"], "(^|,)type=site").to_numpy(False)
    shapes, outlines = np.full(len(relations), None), np.full(len(relations), None)
    complete = np.zeros(len(relations), dtype=bool)
    for row, (ways, inner) in enumerate(zip(relations["ways"], relations["inner"], strict=True)):
        ids, first = np.unique(ways.values.to_numpy(), return_index=True)
        at = positions(ids, member_ids)
        parts, member = shapely.get_parts(lines[at], return_index=True)
        if not len(parts):
            continue
        outlines[row], complete[row] = shapely.multilinestrings(parts), is_whole[at].all()
        if is_site[row]:  # its members are its buildings and yards
            shapes[row] = outlines[row].convex_hull
        else:
            area = _enclosed(parts, inner.values.to_numpy(False)[first][member], complete[row])
            shapes[row] = outlines[row] if area.is_empty else area
    return shapes, outlines, complete


def _enclosed(lines: Shapes, is_inner: Bools, is_whole: bool) -> shapely.Geometry:
    def inside(some: Shapes) -> shapely.Geometry:
        return shapely.build_area(shapely.union_all(some))

    if is_whole:  # then the rings speak for themselves, and roles are often wrong
        return inside(lines)
    # An island must not pass for the lake whose shore the file lacks.
    return inside(lines[~is_inner]).difference(inside(lines[is_inner]))
