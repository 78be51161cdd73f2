"""An area's walks on edited streets. Only the homes within reach of an edit are routed again."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from walkcore.model.arrays import Bools, Ints
from walkcore.model.distances import Distances
from walkcore.model.instance import Entrances, Instance, Joins, Places, Streets
from walkcore.model.routing import distances_to_amenities, walking_distances, within_walk
from walkcore.model.score import REACH_M
from walkcore.model.street_edits import StreetEdits
from walkcore.model.tables import stacked, take

Joined = TypeVar("Joined", bound=Places | Entrances)


def rerouted(area: Instance, edits: StreetEdits) -> Instance:
    """The area must have the streets that were edited."""
    streets = edits.streets
    homes, sites = on_edited(area.homes, edits), on_edited(area.sites, edits)
    amenities, entrances = on_edited(area.amenities, edits), on_edited(area.entrances, edits)
    was = stacked([area.homes.joins, area.sites.joins, area.amenities.joins, area.entrances.joins])
    now = stacked([homes.joins, sites.joins, amenities.joins, entrances.joins])
    rejoined = edits.closed[was.edge] | (was.connector_m != now.connector_m)
    lost = stacked([_ends(area.streets, edits.closed), take(was, rejoined)])
    gained = stacked([_ends(streets, edits.added), take(now, rejoined)])
    affected = rejoined[: len(homes)]
    affected |= within_walk(area.streets, area.homes.joins, lost, REACH_M)
    affected |= within_walk(streets, homes.joins, gained, REACH_M)

    starts = take(homes.joins, affected)
    to_sites = walking_distances(streets, starts, sites.joins, REACH_M)
    to_amenities = distances_to_amenities(streets, starts, amenities, entrances, REACH_M)
    return replace(
        area,
        streets=streets,
        homes=homes,
        sites=sites,
        amenities=amenities,
        entrances=entrances,
        to_sites=_with_rows(area.to_sites, affected, to_sites),
        to_amenities=_with_rows(area.to_amenities, affected, to_amenities),
    )


def on_edited(places: Joined, edits: StreetEdits | None) -> Joined:
    """Places on the built streets, joined to the edited ones."""
    if edits is None:
        return places
    return replace(places, joins=edits.moved(places.joins, places.lon, places.lat))


def followed_by(first: Distances, second: Distances) -> Distances:
    """The walks of the first homes, and then of the second."""
    starts = np.r_[first.starts, second.starts[1:] + first.starts[-1]]
    return Distances(starts, np.r_[first.place, second.place], np.r_[first.metres, second.metres])


def _ends(streets: Streets, chosen: Bools) -> Joins:
    edges: Ints = np.flatnonzero(chosen)
    along_m = np.r_[np.zeros(len(edges)), streets.length_m[edges]]
    return Joins(np.tile(edges, 2), along_m, np.zeros(len(along_m)))


def _with_rows(walks: Distances, homes: Bools, new: Distances) -> Distances:
    """With new walks for these homes."""
    if homes.all():
        return new
    sizes = np.diff(walks.starts)
    kept = np.repeat(~homes, sizes)
    sizes[homes] = np.diff(new.starts)
    is_new = np.repeat(homes, sizes)
    place, metres = np.empty(len(is_new), np.int32), np.empty(len(is_new), np.float32)
    place[is_new], place[~is_new] = new.place, walks.place[kept]
    metres[is_new], metres[~is_new] = new.metres, walks.metres[kept]
    return Distances(np.r_[0, sizes.cumsum()], place, metres)
