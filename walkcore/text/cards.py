"""What is said about one home, site or amenity: on its card or in a table."""

import math

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.routes import Walkshed
from walkcore.model.edits import OPENED, as_built, place_label
from walkcore.model.instance import Instance, Sites
from walkcore.text.names import sites_name
from walkcore.text.saying import joined, number, say, say_count
from walkcore.text.words import (
    category_title,
    head_count,
    listed,
    percent,
    round_estimate,
    singular,
    who,
)

STREET_CORNER = "Street corner"
NO_SITE_FITS = "No site on offer can take one. Try street corners, under For experts."
NO_OTHER_SITE = "No other free site can take it."
WALK = {
    "today": "The walk today",
    "changed": "The walk without the plan",
    "planned": "A shorter walk with the plan",
}

_ACCESS = {"private": "Private", "customers": "Private, for customers", "public": "Public"}


def people(count: float, *, estimated: bool) -> str:
    whole = max(round(count), 1)
    if estimated:
        return say_count("about {count:,} person", "about {count:,} people", round_estimate(whole))
    return say_count("{count:,} person", "{count:,} people", whole)


def residents(instance: Instance, row: int) -> str:
    homes = instance.homes
    is_given = row >= len(as_built(instance).homes)  # for new homes, by the user
    estimated = instance.facts.people_estimated and not is_given
    count = people(float(homes.people[row]), estimated=estimated)
    addresses = str(homes.addresses[row]).splitlines()
    if len(addresses) < 2:
        return count
    if len(addresses) > 3:
        return say("{people}, at {some} and more", people=count, some=", ".join(addresses[:2]))
    return say("{people}, at {addresses}", people=count, addresses=listed(addresses))


def lot_size(sites: Sites, row: int) -> str:
    if sites.corner[row]:
        return say("No lot")
    return say("Unknown" if math.isnan(m2 := sites.area_m2[row]) else "{m2:,.0f} m²", m2=m2)


def lot_access(sites: Sites, row: int) -> str:
    return say(
        STREET_CORNER if sites.corner[row] else _ACCESS.get(sites.access[row], "Not recorded")
    )


def site_details(sites: Sites, row: int) -> str:
    if sites.corner[row]:
        return STREET_CORNER
    size = say("Size unknown") if math.isnan(sites.area_m2[row]) else lot_size(sites, row)
    return joined([size, known_access(sites, row)], " · ")


def known_access(sites: Sites, row: int) -> str:
    return _ACCESS.get(sites.access[row], "")


def planned_on(outcome: Outcome, site: str) -> str:
    """What the plan puts on a site, if anything."""
    here = [
        say(
            "{amenity} (number {number}, pinned)" if p.pinned else "{amenity} (number {number})",
            amenity=singular(p.category),
            number=position,
        )
        for position, p in enumerate(outcome.result.placements, 1)
        if p.site == site
    ]
    return say("In the plan: {amenities}.", amenities=listed(here)) if here else ""


def amenity_title_and_status(outcome: Outcome, amenity: str) -> tuple[str, str]:
    amenities = outcome.instance.amenities
    if amenity.startswith(OPENED):
        row = amenities.row(amenity)
        added = say("Added by you: {where}", where=amenities.label[row])
        return category_title(str(amenities.category[row])), added
    status = say("Closed by you") if amenity in outcome.scenario.closed else say("There today")
    return place_label(outcome.instance, amenity), status


def with_pin(title: str, *, pinned: bool) -> str:
    return say("{title} (pinned)", title=title) if pinned else title


def best_sites_title(outcome: Outcome) -> str:
    sites = sites_name(outcome.instance, outcome.scenario)
    return say("The best {sites} for just one:", sites=sites)


def site_gain(site: str, gain: float, unit: str) -> str:
    """`gain` is the difference of two figures as they are shown."""
    shown = number(gain, "+.1f") if gain else say("under 0.1")
    return say("{site}: *{gain}\N{NO-BREAK SPACE}{unit}*", site=site, gain=shown, unit=unit)


def next_best_title(name: str) -> str:
    return say("Next best for this {amenity}, if the rest stay", amenity=singular(name))


def other_site(site: str, points: float) -> str:
    if abs(points) < 0.005:
        return say("{site}: *the same score*", site=site)
    if points < 0:
        return say("{site}: *costs {points:.2f} points*", site=site, points=-points)
    return say("{site}: *adds {points:.2f} points*", site=site, points=points)


def walksheds_title(instance: Instance) -> str:
    return say("The area’s {who} within a walk of it", who=who(instance))


def walkshed_line(instance: Instance, shed: Walkshed) -> str:
    return say(
        "{minutes} min: {number} ({share})",
        minutes=shed.minutes,
        number=head_count(instance, shed.weight),
        share=percent(shed.weight / instance.homes.weight.sum()),
    )
