"""What a plan achieves, in a sentence or a line."""

from collections.abc import Iterator

from walkcore.features.objectives.coverage import coverage_headline, coverage_name, coverage_percent
from walkcore.features.plan.names import additions, score_name
from walkcore.model.instance import Instance
from walkcore.model.result import Placement, Result
from walkcore.model.rules import RULES
from walkcore.model.scenario import Scenario
from walkcore.render.i18n import gettext, joined, number
from walkcore.render.words import (
    amount,
    capitalised,
    one_of,
    percent,
    round_estimate,
    weights_are_estimates,
)
from walkcore.service.effects import effective_edits, true_today
from walkcore.service.outcome import Outcome, Situation, within_walk


def headline(outcome: Outcome) -> str:
    aim = coverage_headline(outcome) if outcome.scenario.objective == "coverage" else ""
    return joined([aim, _score(outcome), *_short_walks(outcome)])


def short_headline(outcome: Outcome) -> str:
    """To stand beside the large figures, which say the rest."""
    result, name = outcome.result, score_name(outcome.scenario)
    today, planned = number(result.baseline, ".1f"), number(result.score, ".1f")
    if outcome.scenario.objective == "coverage":
        name = coverage_name(outcome.scenario)
        today, planned = map(coverage_percent, (result.coverage_baseline, result.coverage))
    if not result.placements:
        pattern = "With nothing added, {score} is {today}."
    elif today == planned:
        pattern = "Adding *{additions}* leaves {score} at {today}."
    else:
        pattern = "Adding *{additions}* takes {score} from {today} to {planned}."
    return gettext(pattern, additions=additions(result), score=name, today=today, planned=planned)


def best_site_headline(outcome: Outcome) -> str:
    """For a plan of just one amenity, on the site that the map letters A."""
    sites = [gettext("*Site A* is {site}.", site=p.label) for p in outcome.result.placements]
    return joined([*(sites or [gettext("No site on offer would help.")]), short_headline(outcome)])


def picture_caption(outcome: Outcome, *, with_plan: bool) -> str:
    """A picture travels alone, so it never calls an edited map's score today's."""
    is_edited = bool(effective_edits(outcome.instance))
    pattern = {
        (False, False): "{score} is {today:.1f} today.",
        (False, True): "{score} is {today:.1f} today, {planned:.1f} with the plan.",
        (True, False): "{score} is {today:.1f} today, {changed:.1f} with your changes.",
        (True, True): "{score} is {today:.1f} today, {changed:.1f} with your changes, "
        "{planned:.1f} with those and the plan.",
    }[is_edited, with_plan]
    result = outcome.result
    today = true_today(outcome.instance, outcome.scenario) if is_edited else result.baseline
    name = capitalised(score_name(outcome.scenario))
    return gettext(pattern, score=name, today=today, changed=result.baseline, planned=result.score)


def best_site_caption(outcome: Outcome, name: str, gain: float) -> str:
    """To follow a caption of today's figure. `gain` is as shown, in the objective's points."""
    value = round(outcome.result.by_objective.today, 1) + gain
    shown = f"{value:.1f}"
    if outcome.scenario.objective == "coverage":
        shown = coverage_percent(round(value, 8))
    return gettext("With {amenity} on site A, it is {value}.", amenity=one_of(name), value=shown)


def scores_line(instance: Instance, scenario: Scenario, result: Result) -> str:
    pattern, today = "{area}: {today:.1f} today, {planned:.1f} with the plan.", result.baseline
    if effective_edits(instance):
        pattern = (
            "{area}: {today:.1f} today, {changed:.1f} with your changes, {planned:.1f} with those "
            "and the plan."
        )
        today = true_today(instance, scenario)
    figures = {"today": today, "changed": result.baseline, "planned": result.score}
    return gettext(pattern, area=instance.name, **figures)


def placement_line(placement: Placement) -> str:
    facts = [placement.label]
    if placement.pinned:
        facts.append(gettext("pinned"))
    if placement.cost is not None:
        facts.append(gettext("costs {cost}", cost=amount(placement.cost)))
    if placement.score_after is not None:
        facts.append(gettext("score by then {score:.1f}", score=placement.score_after))
    return f"{placement.category}: {'; '.join([*facts, placement.context])}"


def _score(outcome: Outcome) -> str:
    result = outcome.result
    today, planned = number(result.baseline, ".1f"), number(result.score, ".1f")
    if not result.placements:
        pattern = "With nothing added, {score} is *{today}* out of 100."
    elif today == planned:
        pattern = "Adding {additions} leaves {score} at *{today}* out of 100."
    else:
        pattern = "Adding {additions} takes {score} from *{today}* to *{planned}* out of 100."
    name = score_name(outcome.scenario)
    return gettext(pattern, additions=additions(result), score=name, today=today, planned=planned)


def _short_walks(outcome: Outcome) -> Iterator[str]:
    """A sentence for each category. The first says what is counted."""
    for position, name in enumerate(outcome.today.nearest):
        was, now = (_served(outcome, found, name) for found in (outcome.today, outcome.planned))
        if not outcome.result.placements:
            first = "{number} within a ~{minutes:g}-minute~ walk of {amenity} is *{now}*."
            later = "For {amenity} it is *{now}*."
        elif was == now:
            first = "{number} within a ~{minutes:g}-minute~ walk of {amenity} stays at *{now}*."
            later = "For {amenity} it stays at *{now}*."
        else:
            first = (
                "{number} within a ~{minutes:g}-minute~ walk of {amenity} goes from {was} to "
                "*{now}*."
            )
            later = "For {amenity}, from {was} to *{now}*."
        yield gettext(
            later if position else first,
            number=_what_is_counted(outcome.instance),
            minutes=outcome.scenario.within,
            amenity=one_of(name),
            was=was,
            now=now,
        )


def _what_is_counted(instance: Instance) -> str:
    if weights_are_estimates(instance):
        return gettext("The estimated number of people")
    if RULES[instance.rules].counts_people:
        return gettext("The number of people")
    return gettext("The number of home locations")


def _served(outcome: Outcome, found: Situation, name: str) -> str:
    weight = within_walk(found, name)
    share = percent(found.nearest[name].share(weight))
    if weights_are_estimates(outcome.instance):
        weight = round_estimate(weight)
    return gettext("{weight:,.0f}\N{NO-BREAK SPACE}({share})", weight=weight, share=share)
