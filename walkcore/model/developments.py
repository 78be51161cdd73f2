"""New housing: each development is one more home, after those of the data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from walkcore.errors import ScenarioError
from walkcore.model.instance import Homes, Instance
from walkcore.model.rerouting import followed_by, on_edited
from walkcore.model.routing import distances_to_amenities, walking_distances
from walkcore.model.score import REACH_M
from walkcore.model.shapes import Change
from walkcore.model.street_edits import StreetEdits
from walkcore.model.street_lines import BLOCK_CONNECTOR_M, nearest_spot, on_ground
from walkcore.model.tables import one_text, stacked

DEVELOPMENT = "development/"  # how the id of a development begins; its number follows, from 1


def with_developments(
    area: Instance, built: Instance, changes: Sequence[Change], edits: StreetEdits | None
) -> Instance:
    """`area` is the built instance after `edits`."""
    rows = [_home(built, change, number) for number, change in enumerate(changes, 1)]
    new, streets = on_edited(stacked(rows), edits), area.streets
    to_sites = walking_distances(streets, new.joins, area.sites.joins, REACH_M)
    to_today = distances_to_amenities(streets, new.joins, area.amenities, area.entrances, REACH_M)
    return replace(
        area,
        homes=stacked([area.homes, new]),
        to_sites=followed_by(area.to_sites, to_sites),
        to_amenities=followed_by(area.to_amenities, to_today),
    )


def _home(built: Instance, change: Change, number: int) -> Homes:
    lat, lon, people = change.value
    streets = built.streets
    spot = nearest_spot(streets, np.flatnonzero(on_ground(streets)), lon, lat)
    if spot is None or spot.gap_m > BLOCK_CONNECTOR_M:
        raise ScenarioError(
            f"The new homes at latitude {lat:.5f}, longitude {lon:.5f} are more than "
            f"{BLOCK_CONNECTOR_M:.0f} m from every street in the data of {built.name}.",
            hint="Give the latitude first, and then the longitude.",
        )
    return Homes(
        id=one_text(f"{DEVELOPMENT}{number}"),
        label=one_text(streets.name[spot.edge]),
        lon=np.array([lon]),
        lat=np.array([lat]),
        joins=replace(spot.on_street, connector_m=np.array([spot.gap_m])),
        weight=np.array([people]),
        people=np.array([people]),
        addresses=one_text(""),
        groups={name: np.zeros(1) for name in built.homes.groups},
    )
