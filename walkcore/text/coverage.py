"""Coverage in words: who is within the chosen walk of everything, and who is left out."""

from walkcore.analysis.compare import CoverageYardstick, TradeOff
from walkcore.analysis.coverage import Gaps
from walkcore.analysis.groups import weighed_by
from walkcore.analysis.outcome import Outcome
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.text.language import spoken
from walkcore.text.saying import joined, say
from walkcore.text.words import (
    capitalised,
    group_name,
    head_count,
    listed,
    one_of,
    shown_gain,
    singular,
    who,
)

MOST_NAMED = 4  # categories in one sentence


def coverage_percent(percent: float) -> str:
    """To one decimal. It says 0% or 100% only when that is so."""
    if 0 < percent < 0.05:
        return say("under 0.1%")
    if 99.95 <= percent < 100:
        return say("over 99.9%")
    return spoken().number(f"{percent:.0f}%" if percent in (0, 100) else f"{percent:.1f}%")


def coverage_name(scenario: Scenario) -> str:
    """Such as "the share of people within a 15-minute walk of a grocery and a school"."""
    everything = say("all {count} categories", count=len(scenario.categories))
    if len(scenario.categories) <= MOST_NAMED:
        everything = listed([one_of(name) for name in scenario.categories])
    name = say(
        "the share of {who} within a ~{minutes:g}-minute~ walk of {everything}",
        who=_counted(scenario),
        minutes=scenario.within,
        everything=everything,
    )
    if scenario.favour != 1:
        return say("{share} (weighted towards the worst-off)", share=name)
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
    return say(pattern, share=coverage_name(scenario), today=today, planned=planned)


def coverage_explained(scenario: Scenario) -> str:
    meaning = say(
        "A home is covered if it has every chosen category within a {minutes:g}-minute walk, "
        "which is {metres:,.0f} m at {speed:g} metres a second.",
        minutes=scenario.within,
        metres=scenario.radius_m,
        speed=scenario.speed,
    )
    if scenario.objective != "coverage":
        return meaning
    aim = say("The plan is chosen for coverage. The score breaks ties and gets any budget left.")
    return joined([aim, meaning])


def left_out_sentence(instance: Instance, gaps: Gaps) -> str:
    """For today's gaps or the plan's."""
    if not (weight := float(gaps.weight[gaps.left_out].sum())):
        return say("Nobody is left out.")
    lacking = [
        say("{number} without {amenity}", number=head_count(instance, some), amenity=one_of(name))
        for name, some in sorted(gaps.by_category().items(), key=lambda entry: -entry[1])
        if some
    ]
    return say(
        "{who} left out: *{number}*, with {lacking} near enough.",
        who=capitalised(who(instance)),
        number=head_count(instance, weight),
        lacking=listed(lacking),
    )


def what_is_lacked(scenario: Scenario, names: tuple[str, ...]) -> str:
    """For a home's tooltip or card, or for a legend, given `Gaps.of_home`."""
    if not names:
        return say("Everything within {minutes:g} min", minutes=scenario.within)
    nouns = listed([singular(name) for name in names], "or")
    return say("No {nouns} within {minutes:g} min", nouns=nouns, minutes=scenario.within)


def coverage_gain(site: str, points: float) -> str:
    """One more amenity on a site, or a move to it, in percentage points of coverage."""
    if abs(points) < 0.005:
        return say("{site}: *the same coverage*", site=site)
    return say("{site}: *{points:+.2f} percentage points* of coverage", site=site, points=points)


def coverage_yardstick_name(stick: CoverageYardstick) -> str:
    pattern = "Percent within {minutes:g} min of everything"
    if stick.settings_of:
        pattern = "Percent within {minutes:g} min of everything, with {side}’s settings"
    return say(pattern, minutes=stick.minutes, side=stick.settings_of)


def what_each_gives_up(trade: TradeOff) -> str:
    """The plan for the score beside the plan for coverage."""
    coverage_lost = shown_gain(trade.coverage_of_score_plan, trade.best_coverage)
    pattern = (
        "The plan for the score gives up *{lost:.1f} percentage points* of coverage: {its} are "
        "within a ~{minutes:g}-minute~ walk of everything, against {best}."
    )
    if coverage_lost <= 0:
        pattern = "The plan for the score gives up no coverage: {its} against {best}."
    first = say(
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
    second = say(pattern, lost=score_lost, its=trade.score_of_coverage_plan, best=trade.best_score)
    return joined([first, second])


def _counted(scenario: Scenario) -> str:
    if (weigh_by := weighed_by(scenario)) not in ("people", "equally"):
        return say("the {group} group", group=group_name(weigh_by))
    return say("people") if weigh_by == "people" else say("home locations")
