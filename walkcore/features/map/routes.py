"""Walks as lines along the streets: a home's routes, and the walkshed of an amenity."""

from dataclasses import dataclass

import numpy as np

from walkcore.arrays import Ints
from walkcore.model.doors import doors_of
from walkcore.model.ids import corners_of, one_place
from walkcore.model.instance import Amenities, Instance, Places
from walkcore.model.score import REACH_M
from walkcore.model.scoring import site_rows
from walkcore.network.graph import Path
from walkcore.network.routes import Doors, ShortestPathTree
from walkcore.network.routing import Distances
from walkcore.network.tables import take
from walkcore.service.outcome import Outcome

WALKSHED_MINUTES = (5, 10, 15)


@dataclass(frozen=True)
class Route:
    category: str
    is_new: bool  # it leads to a placement of the plan
    to: str
    minutes: float
    path: Path


@dataclass(frozen=True)
class Walkshed:
    minutes: int
    weight: float  # of the area's homes within it
    paths: list[Path]


def routes_from(outcome: Outcome, home: int) -> list[Route]:
    """To today's nearest of each category, and to the plan's where that is nearer."""
    instance, placements = outcome.instance, outcome.result.placements
    reach, rows, routes = (
        ShortestPathTree(instance.streets, _doors(instance, instance.homes, home)),
        site_rows(instance, placements),
        [],
    )
    for name in outcome.scenario.categories:
        new = rows[[placement.category == name for placement in placements]]
        shortest = np.inf
        for places, walks, among in (
            (
                instance.amenities,
                instance.to_amenities,
                np.flatnonzero(instance.amenities.category == name),
            ),
            (instance.sites, instance.to_sites, new),
        ):
            row, metres = _nearest(walks, home, among)
            if metres < shortest:
                shortest, minutes = metres, metres / (60 * outcome.scenario.speed)
                is_new = places is instance.sites
                path = reach.path_to(_doors(instance, places, row))
                routes.append(Route(name, is_new, places.label[row], minutes, path))
    return routes


def routes_from_corner(outcome: Outcome, row: int) -> list[Route]:
    """As `routes_from`, for a row of the area's corners. No stored walk starts at one."""
    instance, corners = outcome.instance, corners_of(outcome.instance.streets)
    joins, lon, lat = take(corners.joins, [row]), corners.lon[[row]], corners.lat[[row]]
    reach = ShortestPathTree(instance.streets, Doors(np.zeros(1, dtype=np.int64), joins, lon, lat))
    placements, routes = outcome.result.placements, []
    for name in outcome.scenario.categories:
        new = site_rows(instance, [p for p in placements if p.category == name])
        existing, shortest = np.flatnonzero(instance.amenities.category == name), REACH_M
        for places, rows in ((instance.amenities, existing), (instance.sites, new)):
            doors = [_doors(instance, places, each) for each in rows]
            metres = [reach.metres_to(goal).min() for goal in doors]
            if min(metres, default=np.inf) < shortest:
                shortest, nearest = float(min(metres)), np.argmin(metres)
                minutes, path = (
                    shortest / (60 * outcome.scenario.speed),
                    reach.path_to(doors[nearest]),
                )
                is_new = places is instance.sites
                routes.append(Route(name, is_new, places.label[rows[nearest]], minutes, path))
    return routes


def walksheds(instance: Instance, places: Places, row: int, speed: float) -> list[Walkshed]:
    """Around one of the instance's sites or amenities."""
    walks = instance.to_sites if places is instance.sites else instance.to_amenities
    count = np.zeros(len(places), dtype=np.int64)
    count[row] = 1
    minutes, reach = (
        walks.nearest(count, 1)[:, 0] / (60 * speed),
        ShortestPathTree(instance.streets, _doors(instance, places, row)),
    )
    return [
        Walkshed(
            limit,
            float(instance.homes.weight[minutes <= limit].sum()),
            reach.within(limit * 60 * speed),
        )
        for limit in WALKSHED_MINUTES
    ]


def _nearest(walks: Distances, home: int, among: Ints) -> tuple[int, float]:
    pairs = slice(*walks.starts[home : home + 2])
    found = np.flatnonzero(np.isin(walks.place[pairs], among))
    if not len(found):
        return -1, np.inf
    return int(walks.place[pairs][found[0]]), float(walks.metres[pairs][found[0]])


def _doors(instance: Instance, places: Places, row: int) -> Doors:
    """Where one place is entered."""
    if isinstance(places, Amenities):
        return doors_of(take(places, [row]), instance.entrances)
    place = one_place(places, row)
    return Doors(np.zeros(1, dtype=np.int64), place.joins, place.lon, place.lat)
