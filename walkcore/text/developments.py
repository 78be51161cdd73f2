"""New homes, in words: their walks, today's residents' figures, and how the plan moves."""

import math
from collections.abc import Iterator, Mapping, Sequence

from walkcore.analysis.developments import (
    Development,
    PlanShift,
    ResidentsFigures,
    developments,
    residents_figures,
)
from walkcore.model.instance import Instance
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.text.saying import joined, say, say_count
from walkcore.text.street_changes import place_near
from walkcore.text.words import group_name, listed, singular

MOST_DESCRIBED = 5


def development_notes(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    if not scenario.added_homes:
        return
    figures = residents_figures(instance, scenario, placements)
    yield joined([residents_sentence(scenario, figures), _weighting(scenario)])
    found = developments(instance, scenario, placements)
    for development in found[:MOST_DESCRIBED]:
        yield development_sentences(instance, development)
    if len(found) > MOST_DESCRIBED:
        yield say("The table of homes has the walks of all {count} developments.", count=len(found))


def residents_sentence(scenario: Scenario, figures: ResidentsFigures) -> str:
    if scenario.objective == "coverage":
        return say(
            "The figures include the new homes. For today’s residents alone, the plan takes "
            "coverage from {coverage_baseline:.1f}% to {coverage:.1f}%, and the score from "
            "{baseline:.1f} to {score:.1f}.",
            **vars(figures),
        )
    return say(
        "The figures include the new homes. For today’s residents alone, the plan takes the score "
        "from {baseline:.1f} to {score:.1f}.",
        **vars(figures),
    )


def development_sentences(instance: Instance, development: Development) -> str:
    homes, row = instance.homes, development.row
    scores = say_count(
        "The new home for {count:,} person near {where} scores {today:.1f} today and "
        "{planned:.1f} with the plan.",
        "The new homes for {count:,} people near {where} score {today:.1f} today and "
        "{planned:.1f} with the plan.",
        round(development.people),
        where=place_near(instance, homes.lat[row], homes.lon[row]),
        today=development.today.score,
        planned=development.planned.score,
    )
    walks = [say("Walks today: {walks}.", walks=_walks(development.today.minutes))]
    if development.planned.minutes != development.today.minutes:
        walks.append(say("With the plan: {walks}.", walks=_walks(development.planned.minutes)))
    outside = say(
        "That is outside the area, so the walks may miss amenities farther out, and the plan has "
        "no sites there."
    )
    return joined([scores, *walks, "" if development.in_area else outside])


def shift_sentences(scenario: Scenario, shift: PlanShift) -> str:
    if not shift.gained and not shift.lost:
        return say("The new homes do not move the plan.")
    if not shift.gained:
        moved = say_count(
            "With the new homes, the plan drops {count} amenity.",
            "With the new homes, the plan drops {count} amenities.",
            len(shift.lost),
        )
    else:
        moved = say_count(
            "With the new homes, {count} amenity of the plan is in a new place.",
            "With the new homes, {count} amenities of the plan are in new places.",
            len(shift.gained),
        )
    if scenario.objective == "coverage":
        pattern = "The best plan found without them covers {coverage:.1f}% of today’s residents."
    else:
        pattern = "The best plan found without them scores {score:.1f} for today’s residents."
    return joined([moved, say(pattern, coverage=shift.without.coverage, score=shift.without.score)])


def _weighting(scenario: Scenario) -> str:
    if scenario.weigh_by == "equally":
        return say("Homes count equally, so a development counts as one, whatever its size.")
    if scenario.weigh_by not in ("auto", "people"):
        return say(
            "Homes are weighed by the group “{group}”, which is not known for the new ones, so "
            "they carry no weight.",
            group=group_name(scenario.weigh_by),
        )
    return ""


def _walks(minutes: Mapping[str, float]) -> str:
    return listed([_walk(singular(name), taken) for name, taken in minutes.items()])


def _walk(noun: str, minutes: float) -> str:
    if math.isinf(minutes):
        return say("no {noun} within reach", noun=noun)
    return say("{noun} {minutes:.0f} min", noun=noun, minutes=max(minutes, 1))
