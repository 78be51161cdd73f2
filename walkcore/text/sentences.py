"""A plan in words. Functions that return HTML escape all that comes from data."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape

from walkcore.analysis.changes import changes_in
from walkcore.analysis.compare import Move, Yardstick
from walkcore.analysis.curve import growing_categories, with_plain_budget
from walkcore.analysis.groups import group_gains, is_weighted
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.walks import Walks
from walkcore.model.budget import amount
from walkcore.model.categories import category, in_catalogue_order
from walkcore.model.instance import Instance
from walkcore.model.offer import site_kinds
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.model.score import SHORT_WALK_MINUTES, WALKING_SPEED
from walkcore.text.provenance import METHOD_NAMES
from walkcore.text.words import (
    capitalised,
    counted,
    group_name,
    listed,
    percent,
    who,
    with_article,
)

CHOICE_NAMES = {"multi": "MultiChoice", "single": "SingleChoice"}
CHOICES_EXPLAINED = {
    "multi": "Variety counts: the ten nearest restaurants, not just one.",
    "single": "Only the nearest of each kind counts.",
}
HOW_SCORED = (
    "Each home’s walks along the streets to the nearest amenities are averaged, with more weight "
    "on those that matter more. An average of 400 m scores 95, 1,800 m scores 10, and 2,400 m or "
    "more scores 0. An amenity that is missing counts as 2,400 m away. The area’s score is the "
    "average over its homes, weighted by their people under planner rules."
)
TRADEMARK = (
    "The score approximates the published Walk Score method. It is not the trademarked product."
)


def additions(result: Result) -> str:
    """Such as "3 groceries and 1 school"."""
    added = Counter(placement.category for placement in result.placements)
    return listed([counted(added[name], name) for name in in_catalogue_order(added)])


def score_name(scenario: Scenario) -> str:
    """Such as "the walking score of the low income group"."""
    name = "the walking score"
    if is_weighted(replace(scenario, favour=1)):
        whose = {"people": "people", "equally": "home locations"}.get(scenario.weigh_by)
        name += f" of {whose or f'the {group_name(scenario.weigh_by)} group'}"
    return name + ", weighted towards the worst-off," * (scenario.favour != 1)


def headline_html(outcome: Outcome) -> str:
    result, before, after = outcome.result, outcome.today.nearest, outcome.planned.nearest
    estimated = outcome.instance.rules == "planner" and outcome.instance.facts.people_estimated
    counted_here = f"{'estimated ' * estimated}number of {who(outcome.instance)}"
    within = f"the {counted_here} within a <span>{SHORT_WALK_MINUTES}-minute</span> walk"
    the_score = score_name(outcome.scenario)
    if outcome.scenario.speed != WALKING_SPEED:
        within += f" (at {outcome.scenario.speed:g} metres a second)"
    today, planned = f"{result.baseline:.1f}", f"{result.score:.1f}"

    def of(name: str) -> str:
        return f"of {escape(with_article(category(name).singular))}"

    if not result.placements:
        reach = listed([f"{of(name)} is <b>{_served(before[name])}</b>" for name in before])
        standing = f"{escape(the_score)} is <b>{today}</b> out of 100"
        return f"With nothing added, {standing}, and {within} {reach}."

    changes, verb = [], "goes "
    for name in before:
        was, now = _served(before[name]), _served(after[name])
        change = f"stays at <b>{now}</b>" if was == now else f"{verb}from {was} to <b>{now}</b>"
        changes.append(f"{of(name)} {change}")
        verb = "goes " * (was == now)
    effect = f"takes {escape(the_score)} from <b>{today}</b> to <b>{planned}</b>"
    if today == planned:
        effect = f"leaves {escape(the_score)} at <b>{today}</b>"
    return (
        f"Adding {escape(additions(result))} {effect} out of 100, and {within} {listed(changes)}."
    )


def side_names(a: Outcome, b: Outcome) -> tuple[str, str]:
    """ "A" and "B", each followed by what sets it apart from the other."""
    ours, theirs = (
        [*_traits(side.instance, side.scenario), METHOD_NAMES[side.result.method]]
        for side in (a, b)
    )
    differing = [n for n, trait in enumerate(ours) if trait != theirs[n]][:3]
    one, other = (", ".join(traits[n] for n in differing) for traits in (ours, theirs))
    return (f"A: {one}", f"B: {other}") if differing else ("A", "B")


def comparison_html(moves: Sequence[Move], sticks: Sequence[Yardstick], same_area: bool) -> str:
    if not same_area:
        return "The plans are for different areas, so each has a map of its own."
    shared = sum(move.same for move in moves)
    if not moves:
        return "Neither plan adds anything."
    if shared == len(moves):
        return "The two plans are <b>the same</b>. Change a setting to see them part."
    in_a, in_b = sum(m.in_a is not None for m in moves), sum(m.in_b is not None for m in moves)
    agreement = f"The plans share <b>{shared} of their {in_a}</b> new amenities"
    if in_a != in_b:
        agreement = f"Plan A adds {in_a} and plan B {in_b}, and they share <b>{shared}</b>"
    leads = [
        f"by {CHOICE_NAMES[stick.choice]}, {_lead(stick.plan_a, stick.plan_b)}"
        for stick in sticks
        if stick.plan_a is not None and stick.plan_b is not None and not stick.settings_of
    ]
    verdict = f" With both scored {'; '.join(leads)}." if leads else ""
    return f"{agreement}; coloured pins mark the rest.{verdict}"


def notes_by_side(a: Sequence[str], b: Sequence[str]) -> list[str]:
    """The notes that both plans share, then each one's own."""
    return [
        *(note for note in a if note in b),
        *(f"A: {note}" for note in a if note not in b),
        *(f"B: {note}" for note in b if note not in a),
    ]


def scenario_summary(instance: Instance, scenario: Scenario) -> str:
    return ", ".join(_traits(instance, scenario)[:4])


def walks_explained(*outcomes: Outcome) -> str:
    reach = " (2,400 m)" * all(outcome.instance.rules == "planner" for outcome in outcomes)
    speed = listed(list(dict.fromkeys(f"{outcome.scenario.speed:g}" for outcome in outcomes)))
    return (
        f"Minutes to the nearest of each kind, at {speed} metres a second. Three walks in four "
        "are no longer than the 75th percentile. Those with none within "
        f"reach{reach} are counted apart, and are not in the mean, percentile or longest walk."
    )


def curve_explained(scenario: Scenario, result: Result) -> str:
    scenario = with_plain_budget(scenario, result)
    growing = listed([category(name).plural for name in growing_categories(scenario)])
    budget = f"up to that many new {'amenities of any kind' if scenario.is_shared else growing}"
    if scenario.money is not None:
        budget = "up to that much money"
    return (
        f"Each point is a plan of its own, with {budget}{', pins included' * bool(scenario.pins)}. "
        "Where the curve flattens, more adds little."
    ) + " The plans not on the map were found by search." * (result.solver is not None)


def sites_name(instance: Instance, scenario: Scenario) -> str:
    lots = "parking lots" if instance.facts.parking_lots else "lots"
    names = {"lots": lots, "corners": "street corners", "both": f"{lots} and street corners"}
    return names[site_kinds(instance, scenario)]


def budget_words(scenario: Scenario) -> str:
    if scenario.own:
        return f"as many as the {len(scenario.own)} placed by hand"
    if scenario.money is not None:
        return f"{amount(scenario.money)} to spend"
    if scenario.is_shared:
        return (
            f"target {scenario.target:g}" if scenario.total is None else f"{scenario.total} in all"
        )
    budgets = [scenario.budget(name) for name in scenario.categories]
    return f"k = {'/'.join(map(str, budgets if len(set(budgets)) > 1 else budgets[:1]))}"


def assumptions(instance: Instance, scenario: Scenario) -> str:
    """All that was chosen, but for the list of changes."""

    def each(value: Callable[[str], str]) -> str:
        return ", ".join(f"{category(n).singular} {value(n)}" for n in scenario.categories)

    said = [
        f"{CHOICE_NAMES[scenario.choice]}. {CHOICES_EXPLAINED[scenario.choice]}",
        f"Budget: {budget_words(scenario)}, under {scenario.rules} rules.",
        f"Sites: {sites_name(instance, scenario)}"
        + ", with underground, rooftop, kerbside and school lots" * scenario.every_lot
        + ".",
        f"Weights: {each(lambda name: f'{sum(scenario.ranks(name)):.3g}')}.",
    ]
    for name, row in scenario.rank_weights.items():
        said.append(f"{capitalised(name)} weights by rank: {' '.join(f'{w:g}' for w in row)}.")
    if scenario.rules == "planner":
        said.append(f"Least lot size: {each(lambda name: f'{scenario.least_lot(name):,.0f} m²')}.")
    if scenario.money is not None:
        said.append(f"Costs, before a site’s own: {each(lambda n: amount(scenario.costs[n]))}.")
    if scenario.favour != 1:
        said.append(f"The worst-off today count {scenario.favour:g} times as much as the best-off.")
    if instance.facts.people_estimated:
        said.append("Numbers of people are estimates.")
    return " ".join(said)


def groups_explained(outcome: Outcome) -> str:
    estimates = " Numbers of people are estimates." * outcome.instance.facts.people_estimated
    return (
        "Scores here are plain averages, whoever the plan favours. The shares are of those who can "
        f"reach every kind of amenity in that time.{estimates}"
    )


def price_of_favouring(favoured: Outcome, even: Outcome) -> str:
    """What a weighted plan costs the average, against the plan that favours nobody."""
    (ours, our_worst, *_), (theirs, their_worst, *_) = map(group_gains, (favoured, even))
    mine, other = round(ours.planned.score, 1), round(theirs.planned.score, 1)
    cost = f"{other - mine:.1f} points" if other > mine else "nothing"
    return (
        f"This weighting costs the average {cost}: everyone together scores {mine:.1f}, against "
        f"{other:.1f} with a plan that favours nobody. The worst-off tenth scores "
        f"{our_worst.planned.score:.1f}, against {their_worst.planned.score:.1f}."
    )


def credit(instance: Instance) -> str:
    return f"Data: {instance.facts.credit or instance.facts.origin}"


def _served(walks: Walks) -> str:
    amount = walks.within_short_walk
    return f"{amount:,.0f}\N{NO-BREAK SPACE}({percent(walks.share(amount))})"


def _lead(a: float, b: float) -> str:
    gap = abs(round(a, 1) - round(b, 1))  # of the figures as the table shows them
    return (
        f"plan {'A' if a > b else 'B'} leads by <b>{gap:.1f}</b>"
        if gap > 0.05
        else "they are level"
    )


def _traits(instance: Instance, scenario: Scenario) -> list[str]:
    totals = (
        f"{category(name).singular} {sum(scenario.ranks(name)):.3g}" for name in scenario.categories
    )
    weights = f"weights: {', '.join(totals)}"
    return [
        instance.name,
        CHOICE_NAMES[scenario.choice],
        budget_words(scenario),
        f"{scenario.rules} rules",
        sites_name(instance, scenario),
        weights,
        score_name(scenario).removeprefix("the walking ").replace(",", ""),
        {0: "no changes", 1: "1 change"}.get(
            count := len(changes_in(scenario)), f"{count} changes"
        ),
    ]
