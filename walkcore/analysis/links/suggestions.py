"""The best few distinct links. Each one's gain is that of the what-if which adds it."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from walkcore.analysis.links.candidates import Links, Spots, candidate_links
from walkcore.analysis.links.gains import LinkGain, link_gains
from walkcore.analysis.links.terrain import Terrain
from walkcore.analysis.scoring import for_scoring
from walkcore.model.arrays import Floats
from walkcore.model.changes import without_changes
from walkcore.model.edits import as_if_built, rerouted
from walkcore.model.instance import Instance
from walkcore.model.objectives import OBJECTIVES, objective_value
from walkcore.model.path_ideas import PathIdeas, SuggestedPath
from walkcore.model.problem import Problem
from walkcore.model.scenario import Scenario
from walkcore.model.scenery import NO_SHAPES, Scenery
from walkcore.network.edits import StreetEdits
from walkcore.network.tables import stacked, take

HELPED_POINTS = 0.1  # a home whose score rises by less is not counted as helped
_SLIGHT_POINTS = 0.01  # less is worth a look only if no link gains much more
_MOST_COMPARED = 3000
_APART_M = 100.0  # between the middles of two suggestions
_NEARLY_AS_GOOD = 0.95  # a link beside the best with this share of its gain wins if it is shorter
_MOST_SHARED = 0.5  # of a link's gain, that better links give the same homes
_DECIMALS = 7  # about a centimetre


def suggest(
    instance: Instance, scenario: Scenario, scenery: Scenery, count: int, longest_m: float
) -> PathIdeas:
    """The instance must have the scenario's edits."""
    area, question = _without_sites(instance, scenario), without_changes(scenario)
    area = replace(area, surroundings=lambda _: NO_SHAPES)  # a link's ends are on the streets
    today, _ = for_scoring(area, question, ())
    terrain = Terrain(instance, scenery)
    spots, links = candidate_links(area.streets, terrain, longest_m)
    gains = link_gains(area, question, spots, links)
    best = heapq.nlargest(_MOST_COMPARED, gains, key=lambda gain: gain.total)
    best = [gain for gain in best if gain.total >= min(_SLIGHT_POINTS, best[0].total / 10)]
    found: list[SuggestedPath] = []
    # The pick is by today's weights, and favouring the worst-off moves them.
    for link in islice(_distinct(best, spots, links, len(area.homes)), 2 * count):
        ends = spots.xy[[links.start[link], links.end[link]]]
        if path := _tried(area, question, today, terrain, ends):
            found.append(path)
        if len(found) == count:
            break
    found.sort(key=lambda path: -path.gain)
    return PathIdeas(tuple(found), longest_m, terrain.known_buildings)


def _without_sites(instance: Instance, scenario: Scenario) -> Instance:
    """With every amenity that counts, near or far, and no more, so that trying a link is quick."""
    none = np.zeros(len(instance.sites), dtype=bool)
    amenities = stacked([instance.amenities, instance.far_amenities])
    counted = np.isin(amenities.category, scenario.categories)
    return replace(
        as_if_built(instance),
        sites=take(instance.sites, none),
        to_sites=instance.to_sites.subset(none),
        amenities=take(amenities, counted),
        to_amenities=instance.to_amenities.subset(counted),
    )


def _distinct(best: list[LinkGain], spots: Spots, links: Links, homes: int) -> Iterator[int]:
    rows = np.array([gain.link for gain in best], dtype=int)
    totals = np.array([gain.total for gain in best])
    middles = (spots.xy[links.start[rows]] + spots.xy[links.end[rows]]) / 2
    is_free, given = np.ones(len(best), dtype=bool), np.zeros(homes)
    for number, gain in enumerate(best):
        if not is_free[number]:
            continue
        if np.minimum(given[gain.homes], gain.points).sum() > _MOST_SHARED * gain.total:
            continue
        beside = np.hypot(*(middles - middles[number]).T) < _APART_M
        rivals = np.flatnonzero(beside & is_free & (totals >= _NEARLY_AS_GOOD * gain.total))
        shortest = rivals[links.length_m[rows[rivals]].argmin()]
        is_free &= ~beside & (np.hypot(*(middles - middles[shortest]).T) >= _APART_M)
        given[gain.homes] = np.maximum(given[gain.homes], gain.points)
        yield int(rows[shortest])


def _tried(
    area: Instance, question: Scenario, today: Problem, terrain: Terrain, ends: Floats
) -> SuggestedPath | None:
    (lon, lat), (end_lon, end_lat) = terrain.degrees(ends).round(_DECIMALS).tolist()
    edits = StreetEdits(area.streets, area.surroundings, paths=[(lat, lon, end_lat, end_lon)])
    after, _ = for_scoring(rerouted(area, edits), question, ())
    by_home = OBJECTIVES[question.objective].by_home
    helped = by_home(after, ()) - by_home(today, ()) >= HELPED_POINTS
    gain = objective_value(after, ()) - objective_value(today, ())
    if gain <= 0 or not helped.any():
        return None
    crossed = terrain.crossed_by(shapely.linestrings(ends))
    return SuggestedPath(
        start=(lon, lat),
        end=(end_lon, end_lat),
        length_m=round(edits.paths[0].length_m, 1),
        gain=gain,
        people_helped=round(float(area.homes.people[helped].sum())),
        crosses=tuple(dict.fromkeys(one.kind for one in crossed)),
        crossed_names={one.kind: one.name for one in crossed if one.name},
    )
