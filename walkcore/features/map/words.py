"""What the map says: under the pointer, in its key and on its cards."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from walkcore.features.changes.words import Moment
from walkcore.features.map.routes import Walkshed
from walkcore.features.plan.names import sites_name
from walkcore.model.edits import OPENED, as_built, place_label
from walkcore.model.instance import Instance, Sites
from walkcore.model.rules import RULES
from walkcore.render.i18n import gettext, joined, ngettext, number
from walkcore.render.words import (
    category_title,
    head_count,
    listed,
    one_of,
    percent,
    plural,
    round_estimate,
    singular,
    who,
)
from walkcore.service.outcome import Outcome

HOMES = "Homes"
POSSIBLE_SITE = "Possible site"
RULED_OUT, CLOSED = "Ruled out", "Closed"
SCORE = {
    "today": "Score today",
    "changed": "Score without the plan",
    "planned": "Score with the plan",
}
FITS = "Fits"
LACKS = "Lacks"
MINUTES = "min"
NONE_IN_REACH = "none within reach"
NO_NAME = "No name in the data"

STREET_CORNER = "Street corner"
NO_SITE_FITS = "No site on offer can take one. Try street corners, under For experts."
NO_OTHER_SITE = "No other free site can take it."
WALK = {
    "today": "The walk today",
    "changed": "The walk without the plan",
    "planned": "A shorter walk with the plan",
}

_ACCESS = {"private": "Private", "customers": "Private, for customers", "public": "Public"}


def home_titles(instance: Instance, labels: Sequence[str], counts: Sequence[float]) -> list[str]:
    if not RULES[instance.rules].counts_people:
        return [label or HOMES for label in labels]
    living = cache(lambda count: people(count, estimated=instance.facts.people_estimated))
    return [f"{label or HOMES} · {living(n)}" for label, n in zip(labels, counts, strict=True)]


def walk_label(name: str, when: Moment) -> str:
    pattern = {
        "today": "{category} today",
        "changed": "{category}, without the plan",
        "planned": "{category}, with the plan",
    }[when]
    return gettext(pattern, category=category_title(name))


def mean_of_square(metres: float) -> str:
    return gettext("The mean of a square {metres:.0f} m wide", metres=metres)


def existing_title(name: str, count: int) -> str:
    if count == 1:
        return gettext("{category} today", category=category_title(name))
    return gettext("{count} {amenities} today", count=count, amenities=plural(name))


def new_title(number: int, name: str, *, pinned: bool) -> str:
    title = gettext("{number}. New {amenity}", number=number, amenity=singular(name))
    return with_pin(title, pinned=pinned)


def gain_here(name: str) -> str:
    return gettext("A new {amenity} here adds", amenity=singular(name))


def minutes_title(name: str, when: Moment) -> str:
    pattern = {
        "today": "Minutes to {amenity} today",
        "changed": "Minutes to {amenity}, without the plan",
        "planned": "Minutes to {amenity}, with the plan",
    }[when]
    return gettext(pattern, amenity=one_of(name))


def gains_at_least(points: float) -> str:
    return gettext("Gains most: {points:g}+ points", points=points)


def fitting(names: Sequence[str]) -> str:
    return listed([singular(name) for name in names], "or") if names else ""


def lacked(names: Sequence[str]) -> str:
    return listed([singular(name) for name in names]) if names else gettext("nothing")


def key_words() -> dict[str, str]:
    return {
        "symbols": gettext("Dark is new, white is there today"),
        "dots": gettext("A larger dot is more people"),
        "new": gettext("New"),
        "today": gettext("Today"),
        "site": gettext(POSSIBLE_SITE),
        "struck": gettext("Ruled out or closed"),
    }


def score_bands(cuts: Sequence[float]) -> tuple[str, ...]:
    return (
        gettext("Under {high}", high=cuts[0]),
        *(gettext("{low} to {high}", low=low, high=high) for low, high in pairwise(cuts)),
        gettext("{low} and up", low=cuts[-1]),
    )


def people(count: float, *, estimated: bool) -> str:
    whole = max(round(count), 1)
    if estimated:
        return ngettext("about {count:,} person", "about {count:,} people", round_estimate(whole))
    return ngettext("{count:,} person", "{count:,} people", whole)


def residents(instance: Instance, row: int) -> str:
    homes = instance.homes
    is_given = row >= len(as_built(instance).homes)  # for new homes, by the user
    estimated = instance.facts.people_estimated and not is_given
    count = people(float(homes.people[row]), estimated=estimated)
    addresses = str(homes.addresses[row]).splitlines()
    if len(addresses) < 2:
        return count
    if len(addresses) > 3:
        return gettext("{people}, at {some} and more", people=count, some=", ".join(addresses[:2]))
    return gettext("{people}, at {addresses}", people=count, addresses=listed(addresses))


def lot_size(sites: Sites, row: int) -> str:
    if sites.corner[row]:
        return gettext("No lot")
    return gettext("Unknown" if math.isnan(m2 := sites.area_m2[row]) else "{m2:,.0f} m²", m2=m2)


def lot_access(sites: Sites, row: int) -> str:
    return gettext(
        STREET_CORNER if sites.corner[row] else _ACCESS.get(sites.access[row], "Not recorded")
    )


def site_details(sites: Sites, row: int) -> str:
    if sites.corner[row]:
        return STREET_CORNER
    size = gettext("Size unknown") if math.isnan(sites.area_m2[row]) else lot_size(sites, row)
    return joined([size, known_access(sites, row)], " · ")


def known_access(sites: Sites, row: int) -> str:
    return _ACCESS.get(sites.access[row], "")


def planned_on(outcome: Outcome, site: str) -> str:
    """What the plan puts on a site, if anything."""
    here = [
        gettext(
            "{amenity} (number {number}, pinned)" if p.pinned else "{amenity} (number {number})",
            amenity=singular(p.category),
            number=position,
        )
        for position, p in enumerate(outcome.result.placements, 1)
        if p.site == site
    ]
    return gettext("In the plan: {amenities}.", amenities=listed(here)) if here else ""


def amenity_title_and_status(outcome: Outcome, amenity: str) -> tuple[str, str]:
    amenities = outcome.instance.amenities
    if amenity.startswith(OPENED):
        row = amenities.row(amenity)
        added = gettext("Added by you: {where}", where=amenities.label[row])
        return category_title(str(amenities.category[row])), added
    status = (
        gettext("Closed by you") if amenity in outcome.scenario.closed else gettext("There today")
    )
    return place_label(outcome.instance, amenity), status


def with_pin(title: str, *, pinned: bool) -> str:
    return gettext("{title} (pinned)", title=title) if pinned else title


def best_sites_title(outcome: Outcome) -> str:
    sites = sites_name(outcome.instance, outcome.scenario)
    return gettext("The best {sites} for just one:", sites=sites)


def site_gain(site: str, gain: float, unit: str) -> str:
    """`gain` is the difference of two figures as they are shown."""
    shown = number(gain, "+.1f") if gain else gettext("under 0.1")
    return gettext("{site}: *{gain}\N{NO-BREAK SPACE}{unit}*", site=site, gain=shown, unit=unit)


def next_best_title(name: str) -> str:
    return gettext("Next best for this {amenity}, if the rest stay", amenity=singular(name))


def walksheds_title(instance: Instance) -> str:
    return gettext("The area’s {who} within a walk of it", who=who(instance))


def walkshed_line(instance: Instance, shed: Walkshed) -> str:
    return gettext(
        "{minutes} min: {number} ({share})",
        minutes=shed.minutes,
        number=head_count(instance, shed.weight),
        share=percent(shed.weight / instance.homes.weight.sum()),
    )
