"""What the map says under the pointer. Homes are many, so theirs are made a list at a time."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.model.instance import Instance, Sites
from walkcore.text.cards import people, site_details, with_pin
from walkcore.text.saying import say
from walkcore.text.words import category_title, listed, one_of

HOMES = "Homes"
POSSIBLE_SITE = "Possible site"
NO_NAME = "No name in the data"


def home_titles(instance: Instance, labels: Sequence[str], counts: Sequence[float]) -> list[str]:
    if instance.rules != "planner":
        return [label or HOMES for label in labels]
    living = cache(lambda count: people(count, estimated=instance.facts.people_estimated))
    return [f"{label or HOMES} · {living(n)}" for label, n in zip(labels, counts, strict=True)]


def home_scores(today: Sequence[float], planned: Sequence[float], *, with_plan: bool) -> list[str]:
    pattern = "Score {today:.1f} today"
    if with_plan:
        pattern = "Score {today:.1f} today, {planned:.1f} with the plan"
    return [pattern.format(today=a, planned=b) for a, b in zip(today, planned, strict=True)]


def home_walks(outcome: Outcome, *, with_plan: bool) -> list[str]:
    shown = outcome.planned if with_plan else outcome.today
    heading = say("Walks with the plan:") if with_plan else say("Walks today:")
    columns = [[heading] * len(shown.scores)]
    for name, walks in shown.nearest.items():
        title = category_title(name)
        none = say("{category}: none within reach", category=title)
        minutes = walks.minutes.tolist()
        columns.append([none if m == math.inf else f"{title}: {m:.1f} min" for m in minutes])
    return ["\n".join(lines) for lines in zip(*columns, strict=True)]


def mean_of_square(metres: float) -> str:
    return say("The mean of a square {metres:.0f} m wide", metres=metres)


def possible_site(sites: Sites, row: int, fits: tuple[str, ...]) -> str:
    return f"{sites.label[row]}\n{site_details(sites, row)}\n{_fits(fits)}"


def existing_title(name: str, count: int) -> str:
    if count == 1:
        return say("{category} today", category=category_title(name))
    return say("{count} {amenities} today", count=count, amenities=category(name).plural)


def new_title(number: int, name: str, *, pinned: bool) -> str:
    title = say("{number}. New {amenity}", number=number, amenity=category(name).singular)
    return with_pin(title, pinned=pinned)


def gain_here(name: str, points: float) -> str:
    return say(
        "A new {amenity} here adds {points:.2f} points",
        amenity=category(name).singular,
        points=points,
    )


def site_gains_title(name: str) -> str:
    return say("Points that {amenity} would add", amenity=one_of(name))


@lru_cache(maxsize=64)
def _fits(names: tuple[str, ...]) -> str:
    return say("Fits: {amenities}", amenities=listed([category(n).singular for n in names], "or"))
