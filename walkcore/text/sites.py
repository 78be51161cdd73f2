"""What is on a site today and what is around it, and what that means for a plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from walkcore.analysis.outcome import Outcome
from walkcore.model.arrays import Ints
from walkcore.model.categories import category
from walkcore.model.corners import metres_from
from walkcore.model.edits import OPENED
from walkcore.model.instance import Instance, Sites
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.model.uses import INSTITUTIONS
from walkcore.text.cards import known_access, lot_size
from walkcore.text.retelling import site_name
from walkcore.text.saying import joined, say, say_count
from walkcore.text.words import capitalised, counted, head_count, listed, one_of, singular

NEAR_M = 800  # an amenity of the same category is named up to this far away, in a straight line
LARGE_BUILDING = 20  # people

_PARKING_OF = {
    "residents": "residents’ parking",
    "shops": "shops’ parking",
    "public": "public parking",
    "workplace": "workplace parking",
    "hotel": "a hotel’s parking",
    "venue": "a sports or cultural venue’s parking",
    "park": "a park’s parking",
    "station": "a station’s parking",
    "school": "a school’s parking",
    "campus": "campus parking",
    "hospital": "a hospital’s parking",
    "worship": "a place of worship’s parking",
    "emergency": "an emergency service’s parking",
    "public_office": "a public office’s parking",
    "military": "parking on military land",
    "airport": "airport parking",
    "cemetery": "a cemetery’s parking",
}
_PARKING_BY_ACCESS = {
    "private": "private parking",
    "customers": "parking for customers or visitors",
    "public": "public parking",
    "": "parking, its users not recorded",
}
_STRUCTURES = {
    "multi-storey": "in a multi-storey building",
    "underground": "underground",
    "rooftop": "on a roof",
    "street_side": "at the kerb",
    "lane": "at the kerb",
}
_GROUNDS = {
    "school": "on school grounds",
    "campus": "on a campus",
    "hospital": "on a hospital’s grounds",
    "worship": "on the grounds of a place of worship",
    "emergency": "on an emergency service’s grounds",
    "public_office": "on a public office’s grounds",
    "military": "on military land",
    "airport": "at an airport",
    "cemetery": "in a cemetery",
}
_CORNER = "a street corner: a location only, with land still to be found"


def with_context(instance: Instance, placements: Sequence[Placement]) -> tuple[Placement, ...]:
    """The placements, each with what is there in words. `instance` has their scenario's edits."""
    names = {placement.category for placement in placements}
    rows = {name: np.flatnonzero(instance.amenities.category == name) for name in names}
    return tuple(replace(p, context=_context(instance, p, rows[p.category])) for p in placements)


def what_is_there(instance: Instance, row: int) -> str:
    """Such as "residents’ parking, beside a 790-person building"."""
    if not (people := instance.sites.beside_people[row]) >= LARGE_BUILDING:
        return present_use(instance, row)
    rounded = int(round(people, -1))
    pattern = "beside a {people:,}-person building"
    if str(rounded).startswith("8"):
        pattern = "beside an {people:,}-person building"
    return joined([present_use(instance, row), say(pattern, people=rounded)], ", ")


def present_use(instance: Instance, row: int) -> str:
    """Such as "shops’ parking, by Corner Foods". It says nothing of who lives near."""
    sites = instance.sites
    # Release 1's caches know a school's lot only by why it is left out.
    serves = "school" if sites.left_out[row] == "school grounds" else sites.serves[row]
    if sites.corner[row]:
        kind, where = say(_CORNER), say(_GROUNDS.get(serves, ""))
    elif _is_parking(instance, row):
        kind = say(_PARKING_OF.get(serves) or _PARKING_BY_ACCESS[sites.access[row]])
        where = say(_STRUCTURES.get(sites.parking[row] or sites.left_out[row], ""))
        if np.isnan(sites.area_m2[row]) and not where:
            where = say("of unknown size")
    else:
        kind, where = _plot(sites, row), say(_GROUNDS.get(serves, ""))
    parts = [kind, where]
    if name := sites.serves_name[row]:
        parts.append(say("by {name}", name=name))
    return joined(parts, ", ")


def site_caption(outcome: Outcome, site: str, with_plan: bool) -> str:
    """For a site's card. Any id that is not among the sites is a street corner's."""
    planned = [p.context for p in outcome.result.placements if with_plan and p.site == site]
    there = capitalised(planned[0] if planned else _on_site(outcome.instance, site))
    ruled_out = say("Ruled out") if site in outcome.scenario.excluded else ""
    return joined([there, *_left_unsaid(outcome.instance, site), ruled_out], " · ")


def site_notes(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    """On the sites of a plan that could not simply be built on."""
    sites = instance.sites
    rows = sorted({row for p in placements if (row := sites.row(p.site)) is not None})
    if taken := [row for row in rows if sites.serves[row] in INSTITUTIONS]:
        yield say_count(
            "The plan uses a site that is left out by default, as it is an institution’s: {sites}.",
            "The plan uses {count} sites that are left out by default, as they are institutions’: "
            "{sites}.",
            len(taken),
            sites=_first_few([site_name(sites.label[row]) for row in taken]),
        )
    lots = [row for row in rows if not sites.corner[row]]
    unknown = sum(not sites.serves[row] for row in lots)
    if unknown and not (scenario.residents_parking and scenario.shops_parking):
        yield say_count(
            "The data does not show whom 1 of the plan’s lots serves, so it is not ruled out.",
            "The data does not show whom {count} of the plan’s lots serve, so they are not ruled "
            "out.",
            unknown,
        )


def kept_on_offer(labels: list[str]) -> str:
    """For a saved plan whose sites the area's rules or data would leave out."""
    return say_count(
        "The saved plan uses a site that is no longer on offer by default. It is kept: {sites}.",
        "The saved plan uses {count} sites that are no longer on offer by default. They are kept: "
        "{sites}.",
        len(labels),
        sites=_first_few(labels),
    )


def smaller_than_usual(name: str, m2: float) -> str:
    return say(
        "The saved plan puts {amenity} on {m2:,.0f} m², though one usually needs {least:,.0f} m².",
        amenity=one_of(name),
        m2=m2,
        least=category(name).least_lot_m2,
    )


def too_few_amenities(instance: Instance, categories: Sequence[str]) -> Iterator[str]:
    """With fewer for its people than almost any town has, the data is likely at fault."""
    if instance.rules != "planner":
        return
    people, counts = float(instance.homes.people.sum()), Counter(instance.amenities.category)
    # One more than there are, so that a small area is not judged by a single shop.
    few = [n for n in categories if 0 < counts[n] < people / category(n).most_people - 1]
    if few:
        yield say(
            "The data has only {amenities} for {people} people, too few to be believed. If many "
            "are not mapped, today’s score is too low and the gain too high: check before you "
            "quote them.",
            amenities=listed([counted(counts[name], name) for name in few]),
            people=head_count(instance, round(people, -2)),
        )


def _on_site(instance: Instance, site: str) -> str:
    row = instance.sites.row(site)
    return say(_CORNER) if row is None else what_is_there(instance, row)


def _context(instance: Instance, placement: Placement, rivals: Ints) -> str:
    there = _on_site(instance, placement.site)
    return joined([there, _nearest_of(instance, rivals, placement)], "; ")


def _nearest_of(instance: Instance, rows: Ints, placement: Placement) -> str:
    amenities = instance.amenities
    metres = metres_from(placement.lon, placement.lat, amenities.lon[rows], amenities.lat[rows])
    if not len(rows) or metres.min() > NEAR_M:
        return ""
    nearest = rows[metres.argmin()]
    is_named = amenities.label[nearest] and not amenities.id[nearest].startswith(OPENED)
    return say(
        "{metres:.0f} m from {name}" if is_named else "{metres:.0f} m from another {amenity}",
        metres=metres.min(),
        name=amenities.label[nearest],
        amenity=singular(placement.category),
    )


def _is_parking(instance: Instance, row: int) -> bool:
    return bool(instance.sites.parking[row] or instance.facts.parking_lots)


def _left_unsaid(instance: Instance, site: str) -> Iterator[str]:
    """By `what_is_there`, of a lot's size and access."""
    sites = instance.sites
    if (row := sites.row(site)) is None or sites.corner[row]:
        return
    if _is_parking(instance, row) and not np.isnan(sites.area_m2[row]):
        yield lot_size(sites, row)
    if not _is_parking(instance, row) or sites.serves[row] not in ("", "public"):
        yield known_access(sites, row)


def _plot(sites: Sites, row: int) -> str:
    if np.isnan(sites.area_m2[row]):
        return say("a lot of unknown size")
    return say("a lot of {m2:,.0f} m²", m2=sites.area_m2[row])


def _first_few(labels: list[str], most: int = 3) -> str:
    if len(labels) > most:
        labels = [*labels[:most], say("{count} more", count=len(labels) - most)]
    return joined(labels, "; ")
