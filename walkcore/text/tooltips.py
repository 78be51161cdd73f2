"""What the map says under the pointer, and in its key."""

from collections.abc import Sequence
from functools import cache

from walkcore.model.instance import Instance
from walkcore.model.rules import RULES
from walkcore.text.cards import people, with_pin
from walkcore.text.changes import Moment
from walkcore.text.saying import say
from walkcore.text.words import category_title, listed, one_of, plural, singular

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
POINTS = {"score": "points", "coverage": "points of coverage"}  # by objective
NONE_IN_REACH = "none within reach"
NO_NAME = "No name in the data"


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
    return say(pattern, category=category_title(name))


def mean_of_square(metres: float) -> str:
    return say("The mean of a square {metres:.0f} m wide", metres=metres)


def existing_title(name: str, count: int) -> str:
    if count == 1:
        return say("{category} today", category=category_title(name))
    return say("{count} {amenities} today", count=count, amenities=plural(name))


def new_title(number: int, name: str, *, pinned: bool) -> str:
    title = say("{number}. New {amenity}", number=number, amenity=singular(name))
    return with_pin(title, pinned=pinned)


def gain_here(name: str) -> str:
    return say("A new {amenity} here adds", amenity=singular(name))


def minutes_title(name: str, when: Moment) -> str:
    pattern = {
        "today": "Minutes to {amenity} today",
        "changed": "Minutes to {amenity}, without the plan",
        "planned": "Minutes to {amenity}, with the plan",
    }[when]
    return say(pattern, amenity=one_of(name))


def gains_at_least(points: float) -> str:
    return say("Gains most: {points:g}+ points", points=points)


def site_gains_title(name: str, objective: str) -> str:
    pattern = "Points that {amenity} would add"
    if objective == "coverage":
        pattern = "Percentage points of coverage that {amenity} would add"
    return say(pattern, amenity=one_of(name))


def fitting(names: Sequence[str]) -> str:
    return listed([singular(name) for name in names], "or") if names else ""


def lacked(names: Sequence[str]) -> str:
    return listed([singular(name) for name in names]) if names else say("nothing")
