"""The user's own layers, in place of a base's or on top of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from walkcore.errors import SourceError
from walkcore.model.categories import CATALOGUE
from walkcore.regions.census import with_census
from walkcore.regions.own_rows import PlaceShapes, require_usable, rows_in, why_unused
from walkcore.regions.own_streets import joined_at_ends
from walkcore.sources import Layers, columns
from walkcore.sources.assemble import assemble
from walkcore.sources.formats import Grid
from walkcore.sources.geometry import utm_crs
from walkcore.sources.ids import with_unique_ids
from walkcore.sources.labels import including
from walkcore.sources.own import OwnFile, cleaned
from walkcore.sources.placing import put_in_place
from walkcore.sources.table import Table

_SAME_NAME_WITHIN_M = 100  # a geocoded address can be across the car park from the shop
_SAME_SPOT_M = 30
_SORTED_BY = {"amenities": "category", "context": "kind"}
_ORDER = (*columns.FRAMES, "census")  # the census comes last, as it needs the final homes and areas


def combined(base: Layers | None, own: Sequence[tuple[OwnFile, Table]], region: str) -> Layers:
    own = sorted(own, key=lambda pair: (_ORDER.index(pair[0].layer), pair[0].adds))
    known = base.origin.split(", ") if base else []
    names = ", ".join(dict.fromkeys(table.file for _, table in own if table.file not in known))
    _require_one_replacement(own)
    placed: list[tuple[str, Table]] = []
    if base is None:
        layers, own, placed = _own_base(own, region)
    else:
        layers = base
    for file, written in own:
        table = rows_in(PlaceShapes.of(layers), written, file.layer)
        placed.append((file.layer, table))
        if not len(table):
            raise SourceError(f"No row of {table.file} has a usable shape. {table.notes[-1]}")
        layers = (
            with_census(layers, table) if file.layer == "census" else _with(layers, file, table)
        )
        layers = replace(layers, notes=(*layers.notes, *table.notes))
    for layer, table in placed:  # only now, as a later file may give other areas
        require_usable(table, why_unused(PlaceShapes.of(layers), table, layer))
    if not names:
        return layers
    return replace(
        layers,
        origin=f"{base.origin}, {names}" if base else names,
        credit=layers.credit and f"{layers.credit}; {names}",
    )


def _require_one_replacement(own: Sequence[tuple[OwnFile, Table]]) -> None:
    for layer in ("network", "homes", "sites", "areas"):
        files = [table.file for file, table in own if file.layer == layer and not file.adds]
        if len(files) > 1:
            raise SourceError(
                f"{' and '.join(files)} would each replace the {layer}. "
                "Let one replace them, and add the others."
            )


def _own_base(
    own: Sequence[tuple[OwnFile, Table]], region: str
) -> tuple[Layers, list[tuple[OwnFile, Table]], list[tuple[str, Table]]]:
    """Each layer's first file as the base, the files that remain, and the base's rows by layer."""
    first = {file.layer: table for file, table in reversed(own)}
    if "homes" not in first and "census" in first:  # with no buildings, its rows are the homes
        first["homes"] = first["census"]
    first.pop("census", None)
    if missing := [layer for layer in ("network", "homes", "amenities") if layer not in first]:
        raise SourceError(
            f"With no map to start from, there must be a file for the {' and the '.join(missing)}."
        )
    rest = [pair for pair in own if not any(pair[1] is table for table in first.values())]
    if isinstance(grid := first["homes"], Grid):  # its cells, as far as the streets or areas go
        extent = cleaned(first.get("areas", first["network"]), "context").geometry.total_bounds
        cells = grid.within(extent)
        first["homes"] = cells.keep((cells.amounts("people") > 0).to_numpy())
    tables = put_in_place(first)
    layers = assemble(tables, origin="", area_name=region)
    return layers, rest, [(layer, cleaned(table, layer)) for layer, table in tables.items()]


def _with(layers: Layers, file: OwnFile, table: Table) -> Layers:
    layer, old = file.layer, getattr(layers, file.layer)
    new = columns.FRAMES[layer](table)
    if layer == "sites":
        new["own_site"] = True
    what = "streets" if layer == "network" else layer
    if layer == "amenities":
        kinds = sorted(set(new["category"]))
        what = "amenities of its kinds"
        if len(kinds) == 1 and kinds[0] in CATALOGUE:
            what = CATALOGUE[kinds[0]].plural
    if layer == "context":
        what = "context of its kinds"
    if file.adds:
        gone, done = _repeated(old, new, layer), f"added to the {what}"
        if gone.any():
            done += f", in place of {gone.sum():,} at the same spots"
    else:
        gone = replaced_rows(old, new, layer)
        before = gone & (old["rules"] != "paper") if "rules" in old else gone
        done = f"used in place of the {what} ({before.sum():,} before)"
    count = "1 row" if len(new) == 1 else f"{len(new):,} rows"
    table.notes.append(f"{table.file}: {count} {done}.")
    if layer == "network" and not gone.all():
        joined = joined_at_ends(old[~gone], new, layers.context, exact=layers.exact_network)
        old, new, gone = joined.streets, joined.paths, gone[~gone]
        table.notes.extend(f"{table.file}: {note}" for note in joined.notes)
    if layer == "areas" and not new.union_all().equals(old.union_all()):
        layers = replace(layers, stated_people=None, true_people=None)  # of another study area
    rows = pd.concat([old[~gone], new], ignore_index=True) if not gone.all() else new
    rows = rows if layer == "network" else with_unique_ids(rows)
    if layer == "homes":
        groups = tuple(name for name in rows if name in layers.groups or name not in old)
        estimated = layers.people_estimated and file.adds
        layers = replace(layers, groups=groups, people_estimated=estimated)
    if layer == "network" and not file.adds:
        layers = replace(layers, exact_network=False)
    return replace(layers, **{layer: rows})


def replaced_rows(old: GeoDataFrame, new: GeoDataFrame, layer: str) -> np.ndarray:
    """All of them, or those of the new rows' kinds: groceries say nothing about schools."""
    if (sort := _SORTED_BY.get(layer)) is None:
        return np.ones(len(old), bool)
    kinds = set(new[sort].unique())
    # Day cares replace the child care centres, but libraries no bookshop.
    kinds |= {including(kind) for kind in kinds if kind not in CATALOGUE and layer == "amenities"}
    return np.asarray(old[sort].isin(kinds))


def _repeated(old: GeoDataFrame, new: GeoDataFrame, layer: str) -> np.ndarray:
    """The old rows that a new one describes again. The user's own row is the one to keep."""
    crs = utm_crs(new)
    before, after = (frame.geometry.to_crs(crs).to_numpy() for frame in (old, new))
    gone = np.zeros(len(old), dtype=bool)
    if layer == "amenities":
        gone[_same_amenities(old, new, before, after)] = True
    elif layer in ("network", "context"):
        gone[np.isin(shapely.to_wkb(before), shapely.to_wkb(after))] = True
    elif layer == "areas":
        gone[old["id"].isin([*new["id"], columns.WHOLE_REGION])] = True
    else:
        inside = shapely.point_on_surface
        gone[shapely.STRtree(inside(before)).query(after, "dwithin", 0.5)[1]] = True
        # A point on an old lot stands for it. A small outline within one is another thing.
        points = after[shapely.area(after) == 0]
        gone[shapely.STRtree(before).query(points, "intersects")[1]] = True
    return gone


def _same_amenities(
    old: GeoDataFrame, new: GeoDataFrame, before: np.ndarray, after: np.ndarray
) -> list[int]:
    """Pairs, nearest first, so that one new restaurant never stands for two old ones."""
    ours, theirs = shapely.STRtree(before).query(after, "dwithin", _SAME_NAME_WITHIN_M)
    apart = shapely.distance(after[ours], before[theirs])
    kinds = new["category"].to_numpy()[ours] == old["category"].to_numpy()[theirs]
    new_words, old_words = (
        frame["name"]
        .str.casefold()
        .str.replace("['’]", "", regex=True)
        .str.findall(r"\w+")
        .tolist()
        for frame in (new, old)
    )
    pairs = []
    for metres, own, other in zip(apart[kinds], ours[kinds], theirs[kinds], strict=True):
        a, b = set(new_words[own]), set(old_words[other])
        if (a and b and (a <= b or b <= a)) or (not (a and b) and metres <= _SAME_SPOT_M):
            pairs.append((not (a and b), metres, own, other))
    matched: dict[int, int] = {}
    taken = set()
    for *_, own, other in sorted(pairs):
        if own not in matched and other not in taken:
            matched[own] = other
            taken.add(other)
    return list(taken)
