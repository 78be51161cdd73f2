"""What a reader should know before quoting a plan's figures."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from walkcore.analysis.outcome import before_changes, situation
from walkcore.analysis.scoring import as_plan, site_rows
from walkcore.model.budget import amount
from walkcore.model.categories import category
from walkcore.model.edits import as_built
from walkcore.model.evaluate import score
from walkcore.model.instance import Instance
from walkcore.model.offer import PRIVATE, allowed_sites, site_kinds
from walkcore.model.result import Placement, Result
from walkcore.model.scenario import Scenario
from walkcore.text.words import counted, listed, who, with_article

FAR_FROM_LOTS_MINUTES = 20


def plan_notes(instance: Instance, scenario: Scenario, result: Result) -> tuple[str, ...]:
    return (
        *_goal(scenario, result),
        *by_hand(result),
        *_changes(instance, scenario),
        *_missing_today(instance, scenario),
        *instance.facts.caveats,
        *_data_edge(instance),
        *_corners(instance, scenario),
        *_unknown_owners(instance, scenario, result.placements),
        *(_unspent(instance, scenario, result.placements) if result.method != "saved" else ()),
        *_spent(scenario, result),
    )


def _goal(scenario: Scenario, result: Result) -> Iterator[str]:
    if result.goal is None:
        return
    target, count = f"a score of {scenario.target:g}", len(result.placements)
    many = "1 new amenity" if count == 1 else f"{count} new amenities"
    if result.goal == "impossible":
        most = math.ceil((result.bound or 0) * 100) / 100
        yield (
            f"No plan can reach {target}: on these sites, none can score more than {most:.2f}. "
            "The best may be lower still; a budget in all shows what can be reached."
        )
    elif result.goal == "missed":
        yield f"No plan was found that reaches {target}, though that is not proven impossible."
    elif not count:
        yield f"The area already has {target} or more."
    elif result.goal == "fewest":
        beside = " beside the pins" * bool(scenario.pins)
        yield f"It takes {many} to reach {target}. No plan does it with fewer{beside}."
    else:
        yield f"It takes {many} to reach {target}, the fewest found. That is not proven the least."


def by_hand(result: Result) -> Iterator[str]:
    if result.own_score is not None and result.found_by != "hand":
        yield (
            f"Your own plan scores {result.own_score:.1f}. "
            f"With the same budget, the optimiser's scores {result.score:.1f}."
        )


def _changes(instance: Instance, scenario: Scenario) -> Iterator[str]:
    if not (scenario.closed or scenario.opened):
        return
    before = situation(instance, before_changes(scenario), ())
    after, weight = situation(instance, scenario, ()), instance.homes.weight
    was, now = (score(*as_plan(instance, s, ())) for s in (before_changes(scenario), scenario))
    change = after.scores - before.scores
    about = "about " * (instance.rules == "planner" and instance.facts.people_estimated)
    effects = [
        f"{about}{weight[affected].sum():,.0f} {who(instance)} {verb} a point or more"
        for verb, affected in (("lose", change <= -1), ("gain", change >= 1))
        if affected.any()
    ]
    made = [
        f"{len(places)} {verb}"
        for verb, places in (("closed", scenario.closed), ("added", scenario.opened))
        if places
    ]
    yield (
        f"Today's figures include your changes to the amenities ({listed(made)}), which take the "
        f"score from {was:.1f} to {now:.1f}: {listed(effects) or 'no home moves by a point'}."
    )


def _missing_today(instance: Instance, scenario: Scenario) -> Iterator[str]:
    present = set(as_built(instance).amenities.category) | {name for name, _ in scenario.opened}
    if missing := [category(name).singular for name in scenario.categories if name not in present]:
        nouns = listed(missing, "or")
        if instance.area.startswith("sample/"):
            yield f"This sample has no {nouns} today, so the plan starts from none."
        else:
            where = "within reach of" if instance.rules == "planner" else "in"
            yield f"The data has no {nouns} {where} this area today."


def _data_edge(instance: Instance) -> Iterator[str]:
    too_low = "so today's score may be too low and the gain too high, even by tens of points."
    if instance.facts.data_edge == "boundary":
        yield f"The data ends at this area's boundary, {too_low}"
    elif instance.rules == "paper":
        yield f"Paper rules ignore amenities across the boundary, {too_low}"
    elif instance.facts.data_edge == "near":
        yield (
            "The data ends on at least one side of this area, as at a city limit or a shore. "
            "Any amenities beyond it are not counted."
        )


def _corners(instance: Instance, scenario: Scenario) -> Iterator[str]:
    lots = np.asarray(allowed_sites(instance, scenario).any(axis=0))
    if site_kinds(instance, scenario) == "lots" and lots.any() and instance.sites.corner.any():
        far = instance.to_sites.nearest(lots, 1)[:, 0] > FAR_FROM_LOTS_MINUTES * 60 * scenario.speed
        share = instance.homes.weight[far].sum() / instance.homes.weight.sum()
        if share >= 0.1:
            yield (
                f"{share:.0%} of the people have no usable lot within {FAR_FROM_LOTS_MINUTES} "
                "minutes. Street corners as sites would reach them."
            )
    if scenario.sites == "auto" and site_kinds(instance, scenario) == "corners":
        yield "Street corners are the sites, as too few lots are near homes."


def _unknown_owners(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    if scenario.private_lots:
        return
    rows, sites = np.unique(site_rows(instance, placements)), instance.sites
    lots = rows[~sites.corner[rows]]
    if unknown := int((~np.isin(sites.access[lots], ("public", *PRIVATE))).sum()):
        which = "the chosen lot" if len(lots) == 1 else f"{unknown} of the {len(lots)} chosen lots"
        yield f"Only lots marked private are ruled out. The data does not say who may use {which}."


def _unspent(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    placed = Counter(placement.category for placement in placements)
    short = [name for name in scenario.categories if placed[name] < scenario.budget(name)]
    if scenario.is_shared or scenario.own:
        short = [] if scenario.own else list(scenario.categories)
    allowed = dict(zip(scenario.categories, allowed_sites(instance, scenario), strict=True))
    if short and not any(sites.any() for sites in allowed.values()):
        hint = " Try street corners as sites." if instance.sites.corner.any() else ""
        yield f"There is no site here that can take a new amenity, so nothing is added.{hint}"
        return
    used = Counter(placement.site for placement in placements)
    free = instance.sites.capacity > np.array([used[site] for site in instance.sites.id])
    for name in short:
        entry = category(name)
        share = f"The plan adds {placed[name]} of {counted(scenario.budget(name), name)}"
        if not allowed[name].any():
            yield (
                f"No lot on offer is large enough for {with_article(entry.singular)}, "
                f"which needs {scenario.least_lot(name):,.0f} m²."
            )
        elif scenario.is_shared:
            continue
        elif not scenario.ranks(name):
            yield f"{share}: that weight is zero."
        elif (allowed[name] & free).any():
            yield f"{share}: on the sites that are left, another would help nobody."
        else:
            yield f"{share}: every site that fits one is taken."
    if scenario.own:
        return
    if scenario.total is not None and len(placements) < scenario.total:
        yield (
            f"The plan adds {len(placements)} of {scenario.total}: "
            "no site is left where another would help."
        )


def _spent(scenario: Scenario, result: Result) -> Iterator[str]:
    if scenario.money is not None:
        spent = math.fsum(placement.cost or 0 for placement in result.placements)
        at_hand = "" if scenario.own else f" of the {amount(scenario.money)} at hand"
        yield f"The plan costs {amount(spent)}{at_hand}."
