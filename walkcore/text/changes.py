"""Each kind of what-if in words, and what those that edit the map come to."""

from collections.abc import Iterator

import numpy as np

from walkcore.analysis.outcome import effect_of_changes
from walkcore.model.changes import Change
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.model.what_ifs import STREET_CHANGES
from walkcore.text.retelling import place_name
from walkcore.text.saying import say, say_count
from walkcore.text.street_changes import path_place, place_near
from walkcore.text.words import (
    amount,
    head_count,
    listed,
    one_of,
    who,
)

_NO_CHANGE = 1e-3  # points; walks are stored to about a tenth of a millimetre

# One for each row of model/what_ifs.py.
WORDS = {
    "private_lots": "Ruled out all private lots",
    "residents_parking": "Ruled out residents’ parking",
    "shops_parking": "Ruled out shops’ parking",
    "smallest_lot_m2": "Ruled out lots under {value:,.0f} m²",
    "excluded": "Ruled out: {where}",
    "added_sites": "Added a site: {where}",
    "closed": "Closed: {where}",
    "opened": "Counted {one} as there today: {where}",
    "added_paths": "Added a path {where}",
    "closed_paths": "Closed the way near {where}",
    "step_free": "Left out steps",
    "added_homes": "Added homes near {where} ({people})",
    "pins": "Pinned {one}: {where}",
    "own": "Placed {one} by hand: {where}",
    "site_costs": "Set the site’s cost to {money}: {where}",
    "least_served": "Ruled out sites where {one} would serve under {value:,.10g} people",
    "apart": "Ruled out sites where {one} would be under {value:,g} m from an existing one",
}


def describe(instance: Instance, change: Change) -> str:
    return say(
        WORDS[change.kind],
        where=_where(instance, change),
        people=_people(change),
        one=one_of(change.category),
        value=change.value,
        money=amount(change.value) if isinstance(change.value, float | int) else "",
    )


def effect_notes(instance: Instance, scenario: Scenario) -> Iterator[str]:
    """What the changes to the streets and the amenities do to today's score."""
    amenities, streets = _amenity_changes(scenario), _street_changes(scenario)
    if not amenities and not streets:
        return
    effect, weight = effect_of_changes(instance, scenario), instance.homes.weight
    if streets and np.abs(effect.by_home).max() < _NO_CHANGE:
        yield say(
            "Your changes to the map ({made}) change nothing in today's scores.",
            made=listed([*amenities, *streets]),
        )
        return
    losing, gaining = effect.by_home <= -1, effect.by_home >= 1
    movers = {
        (True, True): "{losing} {who} lose a point or more and {gaining} {who} gain a point or "
        "more",
        (True, False): "{losing} {who} lose a point or more",
        (False, True): "{gaining} {who} gain a point or more",
        (False, False): "no home moves by a point",
    }[bool(losing.any()), bool(gaining.any())]
    counts = {"losing": weight[losing].sum(), "gaining": weight[gaining].sum()}
    heads = {name: head_count(instance, count) for name, count in counts.items()}
    if streets:  # a path is often worth less than a tenth of a point
        pattern = (
            "Today's figures include your changes to the map ({made}), which take the score from "
            "{was:.2f} to {now:.2f}: {movers}."
        )
    else:
        pattern = (
            "Today's figures include your changes to the amenities ({made}), which take the score "
            "from {was:.1f} to {now:.1f}: {movers}."
        )
    made, moved = listed([*amenities, *streets]), say(movers, who=who(instance), **heads)
    yield say(pattern, made=made, was=effect.was, now=effect.now, movers=moved)


def _amenity_changes(scenario: Scenario) -> list[str]:
    closed, opened = len(scenario.closed), len(scenario.opened)
    if any(getattr(scenario, kind) for kind in STREET_CHANGES):
        said = {
            "closed": say_count("{count} amenity closed", "{count} amenities closed", closed),
            "opened": say_count("{count} amenity added", "{count} amenities added", opened),
        }
    else:
        said = {
            "closed": say_count("{count} closed", "{count} closed", closed),
            "opened": say_count("{count} added", "{count} added", opened),
        }
    return [words for kind, words in said.items() if getattr(scenario, kind)]


def _street_changes(scenario: Scenario) -> list[str]:
    added, closed = len(scenario.added_paths), len(scenario.closed_paths)
    said = {
        "added_paths": say_count("{count} new path", "{count} new paths", added),
        "closed_paths": say_count("{count} closure", "{count} closures", closed),
        "step_free": say("no steps"),
    }
    return [words for kind, words in said.items() if getattr(scenario, kind)]


def _where(instance: Instance, change: Change) -> str:
    if change.kind == "added_paths":
        return path_place(instance, change.value)
    if change.kind in ("closed_paths", "added_homes"):
        return place_near(instance, *change.value[:2])
    return place_name(instance, change.place)


def _people(change: Change) -> str:
    if change.kind != "added_homes":
        return ""
    return say_count("{count:,} person", "{count:,} people", round(change.value[2]))
