"""Changes to the streets, in words: what each one does, or why it does nothing."""

import math
from collections.abc import Iterator

import numpy as np

from walkcore.analysis.street_changes import cut_off
from walkcore.model.corners import metres_from
from walkcore.model.edits import as_built, street_edits_of
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.network.edits import Closure, NewPath, StreetEdits
from walkcore.network.graph import SNAP_M, nearest_spot
from walkcore.text.saying import joined, say, say_count
from walkcore.text.words import capitalised, head_count

_NAMED_WITHIN_M = 150.0
_STRANDED_WITHIN_M = 300.0  # of a path's end
_LEAST_SAVING_M = 1.0


def street_notes(instance: Instance, scenario: Scenario) -> Iterator[str]:
    if edits := street_edits_of(instance):
        yield from (path_sentence(instance, path) for path in edits.paths)
        yield from (closure_sentence(instance, edits, closure) for closure in edits.closures)
        if scenario.step_free:
            yield steps_sentence(instance)
        if lost := cut_off_sentences(instance, scenario):
            yield lost
        yield from _stranded_homes(instance, edits)
    if scenario.added_paths or scenario.added_homes:
        yield from missing_far_amenities(instance)


def missing_far_amenities(instance: Instance) -> Iterator[str]:
    if not instance.facts.has_far_amenities:
        yield say(
            "This place was built by an earlier version, which kept only the amenities within "
            "reach of its homes. Until it is rebuilt, new paths and homes reach no others."
        )


def place_near(instance: Instance, lat: float, lon: float) -> str:
    """The nearest named street, or failing that the position."""
    streets = as_built(instance).streets
    spot = nearest_spot(streets, np.flatnonzero(streets.name != ""), lon, lat)
    if spot and spot.gap_m <= _NAMED_WITHIN_M:
        return str(streets.name[spot.edge])
    return say("{lat:.5f}, {lon:.5f}", lat=lat, lon=lon)


def path_place(instance: Instance, ends: tuple[float, ...]) -> str:
    """Such as "from Mill Lane to High Street". `ends` are as in a scenario."""
    start, end = place_near(instance, *ends[:2]), place_near(instance, *ends[2:])
    if start == end:
        return say("near {start}", start=start)
    return say("from {start} to {end}", start=start, end=end)


def path_sentence(instance: Instance, path: NewPath) -> str:
    if path.loose_ends == 2:
        pattern = (
            "The path {where} joins nothing, and changes nothing: both its ends are over "
            "{snap:.0f} m from every open street at ground level."
        )
    elif path.loose_ends:
        pattern = (
            "The path {where} changes nothing: one end joins nothing, as it is over {snap:.0f} m "
            "from every open street at ground level."
        )
    elif not path.is_added:
        pattern = "The path {where} changes nothing: both its ends join the same spot."
    elif math.isinf(path.walk_before_m):
        pattern = (
            "The new path {where} is {length:,.0f} m long. No street in or around the area leads "
            "from one end to the other."
        )
    elif path.walk_before_m < path.length_m + _LEAST_SAVING_M:
        pattern = "The path {where} changes nothing: the streets between its ends are as short."
    else:
        pattern = "The new path {where} is {length:,.0f} m long, in place of a {walk:,.0f} m walk."
    where = path_place(instance, path.given)
    return say(pattern, where=where, snap=SNAP_M, length=path.length_m, walk=path.walk_before_m)


def closure_sentence(instance: Instance, edits: StreetEdits, closure: Closure) -> str:
    where = place_near(instance, *closure.given)
    if not len(closure.edges):
        return say(
            "The closure near {where} changes nothing: no street or path is within {snap:.0f} m.",
            where=where,
            snap=SNAP_M,
        )
    length, around = edits.built.length_m[closure.edges].sum(), edits.way_round_m(closure)
    if name := edits.built.name[closure.edges[0]]:
        closed = say("{length:,.0f} m of {name} is closed.", length=length, name=name)
    else:
        closed = say("{length:,.0f} m of path near {where} is closed.", length=length, where=where)
    if math.isinf(around):
        return joined([closed, say("No way round it is left in or around the area.")])
    if not around:  # a loop
        return closed
    return joined([closed, say("The way round is {around:,.0f} m.", around=around)])


def steps_sentence(instance: Instance) -> str:
    if not instance.facts.knows_steps:
        return say(
            "The data does not say where there are steps, so step-free walking changes nothing "
            "here. These walks may still have steps."
        )
    if not (flights := int(as_built(instance).streets.steps.sum())):
        return say(
            "The data has no steps in or around this area, so step-free walking changes nothing. "
            "Kerbs, slopes and steps that are not mapped may still be in the way."
        )
    return say_count(
        "Step-free walking leaves out {count:,} flight of steps. Kerbs, slopes and steps that are "
        "not mapped may still be in the way.",
        "Step-free walking leaves out {count:,} flights of steps. Kerbs, slopes and steps that are "
        "not mapped may still be in the way.",
        flights,
    )


def cut_off_sentences(instance: Instance, scenario: Scenario) -> str:
    """Empty if nobody and nothing that counts is cut off."""
    lost, sentences = cut_off(instance), []
    if lost.homes.any():
        people = max(float(instance.homes.people[lost.homes].sum()), 1)
        sentences.append(
            say_count(
                "{people} person is cut off from the rest of the streets, and still counts.",
                "{people} people are cut off from the rest of the streets, and still count.",
                round(people),
                people=capitalised(head_count(instance, people)),
            )
        )
    if count := int(
        np.isin(instance.amenities.category[lost.amenities], scenario.categories).sum()
    ):
        sentences.append(
            say_count(
                "{count} amenity cannot be reached from the rest of the streets.",
                "{count:,} amenities cannot be reached from the rest of the streets.",
                count,
            )
        )
    return joined(sentences)


def _stranded_homes(instance: Instance, edits: StreetEdits) -> Iterator[str]:
    homes = [place for place in instance.facts.report.stranded if place.layer == "homes"]
    lons, lats = np.array([home.lon for home in homes]), np.array([home.lat for home in homes])
    near = np.zeros(len(homes), dtype=bool)
    for path in edits.paths:
        for lon, lat in zip(path.lon, path.lat, strict=True):
            near |= metres_from(lon, lat, lons, lats) <= _STRANDED_WITHIN_M
    if count := int(near.sum()):
        yield say_count(
            "{count} home near a new path reaches no street in the data, and stays out of the "
            "figures. To count it, add the path to the place’s streets as a file.",
            "{count:,} homes near a new path reach no street in the data, and stay out of the "
            "figures. To count them, add the path to the place’s streets as a file.",
            count,
        )
