"""Coverage: who is within the chosen walk of everything, who is left out, and what they lack."""

import numpy as np

from walkcore.arrays import Floats
from walkcore.features.changes.words import Moment, moment
from walkcore.features.compare import CoverageYardstick, TradeOff
from walkcore.features.plan.groups import weighed_by
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.render.i18n import current_locale, gettext, joined
from walkcore.render.palette import Scale
from walkcore.render.words import (
    capitalised,
    group_name,
    head_count,
    listed,
    one_of,
    shown_gain,
    singular,
    who,
)
from walkcore.service.effects import effective_edits
from walkcore.service.outcome import Gaps, Outcome

MOST_NAMED = 4  # categories in one sentence

_COVERED = "#7dbbe0"
_ONE_LACKED = ("#f4c542", "#e58fc0", "#7f56b3", "#8c6d31")
_SEVERAL_LACKED = ("#e8622c", "#8c1020")  # two, and more


def coverage_percent(percent: float) -> str:
    """To one decimal. It says 0% or 100% only when that is so."""
    if 0 < percent < 0.05:
        return gettext("under 0.1%")
    if 99.95 <= percent < 100:
        return gettext("over 99.9%")
    return current_locale().number(f"{percent:.0f}%" if percent in (0, 100) else f"{percent:.1f}%")


def coverage_name(scenario: Scenario) -> str:
    """Such as "the share of people within a 15-minute walk of a grocery and a school"."""
    everything = gettext("all {count} categories", count=len(scenario.categories))
    if len(scenario.categories) <= MOST_NAMED:
        everything = listed([one_of(name) for name in scenario.categories])
    name = gettext(
        "the share of {who} within a ~{minutes:g}-minute~ walk of {everything}",
        who=_counted(scenario),
        minutes=scenario.within,
        everything=everything,
    )
    if scenario.favour != 1:
        return gettext("{share} (weighted towards the worst-off)", share=name)
    return name


def coverage_headline(outcome: Outcome) -> str:
    return coverage_sentence(outcome.scenario, outcome.result)


def coverage_sentence(scenario: Scenario, result: Result) -> str:
    today, planned = coverage_percent(result.coverage_baseline), coverage_percent(result.coverage)
    if not result.placements:
        pattern = "With nothing added, {share} is *{today}*."
    elif today == planned:
        pattern = "The plan leaves {share} at *{today}*."
    else:
        pattern = "The plan takes {share} from *{today}* to *{planned}*."
    return gettext(pattern, share=coverage_name(scenario), today=today, planned=planned)


def coverage_explained(scenario: Scenario) -> str:
    meaning = gettext(
        "A home is covered if it has every chosen category within a {minutes:g}-minute walk, "
        "which is {metres:,.0f} m at {speed:g} metres a second.",
        minutes=scenario.within,
        metres=scenario.radius_m,
        speed=scenario.speed,
    )
    if scenario.objective != "coverage":
        return meaning
    aim = gettext(
        "The plan is chosen for coverage. The score breaks ties and gets any budget left."
    )
    return joined([aim, meaning])


def left_out_sentence(instance: Instance, gaps: Gaps) -> str:
    """For today's gaps or the plan's."""
    if not (weight := float(gaps.weight[gaps.left_out].sum())):
        return gettext("Nobody is left out.")
    lacking = [
        gettext(
            "{number} without {amenity}", number=head_count(instance, some), amenity=one_of(name)
        )
        for name, some in sorted(gaps.by_category().items(), key=lambda entry: -entry[1])
        if some
    ]
    return gettext(
        "{who} left out: *{number}*, with {lacking} near enough.",
        who=capitalised(who(instance)),
        number=head_count(instance, weight),
        lacking=listed(lacking),
    )


def what_is_lacked(scenario: Scenario, names: tuple[str, ...]) -> str:
    """For a home's tooltip or card, or for a legend, given `Gaps.of_home`."""
    if not names:
        return gettext("Everything within {minutes:g} min", minutes=scenario.within)
    nouns = listed([singular(name) for name in names], "or")
    return gettext("No {nouns} within {minutes:g} min", nouns=nouns, minutes=scenario.within)


def coverage_gain(site: str, points: float) -> str:
    """One more amenity on a site, or a move to it, in percentage points of coverage."""
    if abs(points) < 0.005:
        return gettext("{site}: *the same coverage*", site=site)
    return gettext(
        "{site}: *{points:+.2f} percentage points* of coverage", site=site, points=points
    )


def coverage_yardstick_name(stick: CoverageYardstick) -> str:
    pattern = "Percent within {minutes:g} min of everything"
    if stick.settings_of:
        pattern = "Percent within {minutes:g} min of everything, with {side}’s settings"
    return gettext(pattern, minutes=stick.minutes, side=stick.settings_of)


def what_each_gives_up(trade: TradeOff) -> str:
    """The plan for the score beside the plan for coverage."""
    coverage_lost = shown_gain(trade.coverage_of_score_plan, trade.best_coverage)
    pattern = (
        "The plan for the score gives up *{lost:.1f} percentage points* of coverage: {its} are "
        "within a ~{minutes:g}-minute~ walk of everything, against {best}."
    )
    if coverage_lost <= 0:
        pattern = "The plan for the score gives up no coverage: {its} against {best}."
    first = gettext(
        pattern,
        lost=coverage_lost,
        minutes=trade.minutes,
        its=coverage_percent(trade.coverage_of_score_plan),
        best=coverage_percent(trade.best_coverage),
    )
    score_lost = shown_gain(trade.score_of_coverage_plan, trade.best_score)
    pattern = (
        "The plan for coverage gives up *{lost:.1f} points* of score: {its:.1f} against {best:.1f}."
    )
    if score_lost <= 0:
        pattern = "The plan for coverage gives up no score: {its:.1f} against {best:.1f}."
    second = gettext(
        pattern, lost=score_lost, its=trade.score_of_coverage_plan, best=trade.best_score
    )
    return joined([first, second])


def _counted(scenario: Scenario) -> str:
    if (weigh_by := weighed_by(scenario)) not in ("people", "equally"):
        return gettext("the {group} group", group=group_name(weigh_by))
    return gettext("people") if weigh_by == "people" else gettext("home locations")


def lacks_nothing() -> str:
    return gettext("Everything")


def lacks_one() -> str:
    return gettext("One is missing")


def gaps_title(scenario: Scenario, when: Moment | None = None) -> str:
    """With None, for a key that serves both maps."""
    pattern = {
        None: "Within {minutes:g} min of each home",
        "today": "Within {minutes:g} min today",
        "changed": "Within {minutes:g} min, without the plan",
        "planned": "Within {minutes:g} min, with the plan",
    }[when]
    return gettext(pattern, minutes=scenario.within)


def lacks_only(name: str) -> str:
    return gettext("No {noun}", noun=singular(name))


def lacks_several(categories: int) -> list[str]:
    """The labels for two, and for more, as far as there are that many categories."""
    if categories <= 2:
        return [gettext("Neither")][: categories - 1]
    return [gettext("Two missing"), gettext("All missing" if categories == 3 else "More missing")]


def coverage_caption(outcome: Outcome, *, with_plan: bool) -> str:
    """A picture travels alone, so it never calls an edited map's coverage today's."""
    pattern = {
        (False, False): "Coverage is {today} today.",
        (False, True): "Coverage is {today} today, {planned} with the plan.",
        (True, False): "Coverage is {today} with your changes.",
        (True, True): "Coverage is {today} with your changes, {planned} with those and the plan.",
    }[bool(effective_edits(outcome.instance)), with_plan]
    today, planned = outcome.result.coverage_baseline, outcome.result.coverage
    return gettext(pattern, today=coverage_percent(today), planned=coverage_percent(planned))


def gap_shading(outcome: Outcome, *, with_plan: bool) -> tuple[Floats, Scale]:
    """Each home's band. A lone lack is named, if there is a colour for each category."""
    gaps = (outcome.planned if with_plan else outcome.today).gaps
    names, lacks = list(gaps.lacks), np.array([*gaps.lacks.values()])
    count, are_named = lacks.sum(axis=0), len(names) <= len(_ONE_LACKED)
    lone = [lacks_only(name) for name in names] if are_named else [lacks_one()]
    several = lacks_several(len(names))
    kind = np.select(
        [count == 0, count == 1],
        [0, 1 + lacks.argmax(axis=0) if are_named else 1],
        len(lone) + np.minimum(count, 3) - 1,
    )
    labels = (lacks_nothing(), *lone, *several)
    colours = (_COVERED, *_ONE_LACKED[: len(lone)], *_SEVERAL_LACKED[: len(several)])
    cuts = tuple(band + 0.5 for band in range(len(labels) - 1))
    title = gaps_title(outcome.scenario, moment(outcome.instance, with_plan=with_plan))
    return kind.astype(float), Scale(title, cuts, colours, labels)
