"""What a reader should know before quoting a plan's figures."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from walkcore.analysis.coverage import with_coverage
from walkcore.analysis.customers import with_customers
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.proofs import is_only_pins
from walkcore.analysis.scoring import site_rows
from walkcore.model.edits import as_built
from walkcore.model.instance import Instance
from walkcore.model.offer import allowed_sites, fitting_sites, site_kinds
from walkcore.model.result import Placement, Result
from walkcore.model.revision import never_looked_for
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M
from walkcore.model.what_ifs import PRIVATE
from walkcore.text.changes import effect_notes
from walkcore.text.coverage import OWN_COVERAGE, coverage_by_hand, coverage_goal, coverage_notes
from walkcore.text.customers import placements_against_rules, rules_leave_no_site
from walkcore.text.developments import development_notes
from walkcore.text.language import ENGLISH, spoken
from walkcore.text.provenance import how_few, only_with_the_pins
from walkcore.text.rebuilding import not_looked_for
from walkcore.text.retelling import retold, site_name, stored_caveats
from walkcore.text.saying import joined, number, say, say_count
from walkcore.text.sites import site_notes, too_few_amenities, with_context
from walkcore.text.street_changes import street_notes
from walkcore.text.words import amount, counted, listed, one_of, singular

FAR_FROM_LOTS_MINUTES = 20

_OWN_SCORE = "Your own plan scores {own}. With the same budget, the optimiser's scores {best}."


def in_words(instance: Instance, scenario: Scenario, result: Result) -> Result:
    """The result with all that the cache does not keep: coverage, customers, context and notes."""
    result = with_coverage(instance, scenario, result)
    placements = with_context(instance, with_customers(instance, scenario, result.placements))
    result = replace(result, placements=placements)
    return replace(result, notes=plan_notes(instance, scenario, result))


def in_spoken_words(outcome: Outcome) -> Outcome:
    """With its result's labels, contexts and notes, which were made in English, made again."""
    if spoken() is ENGLISH:
        return outcome
    result = outcome.result
    placements = tuple(replace(p, label=site_name(p.label)) for p in result.placements)
    made = in_words(outcome.instance, outcome.scenario, replace(result, placements=placements))
    # Only its first note tells how a plan by hand compares with the optimiser's.
    first = result.notes[:1] if result.method == "hand" else ()
    compared = [new for note in first if (new := retold(note, (_OWN_SCORE, OWN_COVERAGE))) != note]
    return replace(outcome, result=replace(made, notes=(*compared, *made.notes)))


def plan_notes(instance: Instance, scenario: Scenario, result: Result) -> tuple[str, ...]:
    is_complete = result.method != "saved" and result.stopped is None
    return (
        *_goal(scenario, result),
        *by_hand(result),
        *effect_notes(instance, scenario),
        *street_notes(instance, scenario),
        *development_notes(instance, scenario, result.placements),
        *_reach(scenario),
        *coverage_notes(instance, scenario, result),
        *rules_leave_no_site(instance, scenario),
        *placements_against_rules(instance, scenario, result.placements),
        *data_notes(instance, scenario),
        *_corners(instance, scenario),
        *site_notes(instance, scenario, result.placements),
        *_unknown_owners(instance, scenario, result.placements),
        *(_unspent(instance, scenario, result.placements) if is_complete else ()),
        *_spent(scenario, result),
    )


def data_notes(instance: Instance, scenario: Scenario) -> tuple[str, ...]:
    """Those that hold however a plan is measured."""
    return (
        *_missing_today(instance, scenario),
        *too_few_amenities(instance, scenario.categories),
        *stored_caveats(instance),
        *_data_edge(instance),
    )


def _goal(scenario: Scenario, result: Result) -> Iterator[str]:
    if result.goal is None:
        return
    if scenario.objective == "coverage":
        yield coverage_goal(scenario, result)
        return
    target, count = number(scenario.target or 0, "g"), len(result.placements)
    best = math.floor(result.score * 100) / 100  # so that a miss never reads as the target
    if result.goal == "impossible":
        beyond = say(
            "No plan can reach a score of {target}: on these sites, none can score more than "
            "{most:.2f}. The best plan found scores {score:.2f}.",
            target=target,
            score=best,
            most=math.ceil((result.bound or 0) * 100) / 100,
        )
        yield joined([beyond, only_with_the_pins(result)])
    elif result.goal == "missed":
        yield say(
            "No plan was found that reaches a score of {target}, though that is not proven "
            "impossible. The best plan found scores {score:.2f}.",
            target=target,
            score=best,
        )
    elif not count:
        yield say("The area already has a score of {target} or more.", target=target)
    elif is_only_pins(result):
        yield say("The pins alone reach a score of {target}.", target=target)
    else:
        takes = say_count(
            "It takes {count} new amenity to reach a score of {target}.",
            "It takes {count} new amenities to reach a score of {target}.",
            count,
            target=target,
        )
        yield joined([takes, how_few(result)])


def by_hand(result: Result) -> Iterator[str]:
    if result.own_score is None or result.found_by == "hand":
        return
    if result.objective == "coverage":
        yield coverage_by_hand(result)
    else:
        yield say(_OWN_SCORE, own=number(result.own_score, ".1f"), best=number(result.score, ".1f"))


def _reach(scenario: Scenario) -> Iterator[str]:
    if scenario.reach != REACH_M:
        yield say(
            "The score falls to 0 at {reach:,g} m here, not at the usual {usual:,g} m, so it does "
            "not compare with other scores. Walks and minutes are the true ones.",
            reach=scenario.reach,
            usual=REACH_M,
        )


def _missing_today(instance: Instance, scenario: Scenario) -> Iterator[str]:
    present = {*as_built(instance).amenities.category, *instance.amenities.category}
    if unread := [name for name in never_looked_for(instance.facts) if name in scenario.categories]:
        yield not_looked_for(unread)
    absent = [name for name in scenario.categories if name not in (*present, *unread)]
    if missing := [singular(name) for name in absent]:
        nouns = listed(missing, "or")
        if instance.area.startswith("sample/"):
            yield say(
                "This sample has no {nouns} today, so the plan starts from none.", nouns=nouns
            )
        elif instance.rules == "planner":
            yield say("The data has no {nouns} within reach of this area today.", nouns=nouns)
        else:
            yield say("The data has no {nouns} in this area today.", nouns=nouns)


def _data_edge(instance: Instance) -> Iterator[str]:
    if instance.facts.data_edge == "boundary":
        yield say(
            "The data ends at this area's boundary, so today's score may be too low and the gain "
            "too high, even by tens of points."
        )
    elif instance.rules == "paper":
        yield say(
            "Paper rules ignore amenities across the boundary, so today's score may be too low "
            "and the gain too high, even by tens of points."
        )
    elif instance.facts.data_edge == "near":
        yield say(
            "The data ends on at least one side of this area, as at a city limit or a shore. "
            "Any amenities beyond it are not counted."
        )


def _corners(instance: Instance, scenario: Scenario) -> Iterator[str]:
    lots = np.asarray(allowed_sites(instance, scenario).any(axis=0))
    if site_kinds(instance, scenario) == "lots" and lots.any() and instance.sites.corner.any():
        far = instance.to_sites.nearest(lots, 1)[:, 0] > FAR_FROM_LOTS_MINUTES * 60 * scenario.speed
        share = instance.homes.weight[far].sum() / instance.homes.weight.sum()
        if share >= 0.1:
            yield say(
                "{share:.0%} of the people have no usable lot within {minutes} minutes. "
                "Street corners as sites would reach them.",
                share=share,
                minutes=FAR_FROM_LOTS_MINUTES,
            )
    if scenario.sites == "auto" and site_kinds(instance, scenario) == "corners":
        yield say("Street corners are the sites, as too few lots are near homes.")


def _unknown_owners(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    if scenario.private_lots:
        return
    rows, sites = np.unique(site_rows(instance, placements)), instance.sites
    lots = rows[~sites.corner[rows]]
    if unknown := int((~np.isin(sites.access[lots], ("public", *PRIVATE))).sum()):
        yield say_count(
            "Only lots marked private are ruled out. The data does not say who may use the "
            "chosen lot.",
            "Only lots marked private are ruled out. The data does not say who may use {unknown} "
            "of the {count} chosen lots.",
            len(lots),
            unknown=unknown,
        )


def _unspent(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    placed = Counter(placement.category for placement in placements)
    short = [name for name in scenario.categories if placed[name] < scenario.budget(name)]
    if scenario.is_shared or scenario.own:
        short = [] if scenario.own else list(scenario.categories)
    allowed = dict(zip(scenario.categories, allowed_sites(instance, scenario), strict=True))
    fitting = dict(zip(scenario.categories, fitting_sites(instance, scenario), strict=True))
    if short and not any(sites.any() for sites in fitting.values()):
        nothing = say("There is no site here that can take a new amenity, so nothing is added.")
        hint = say("Try street corners as sites.") if instance.sites.corner.any() else ""
        yield joined([nothing, hint])
        return
    used = np.bincount(site_rows(instance, placements), minlength=len(instance.sites))
    free = instance.sites.capacity > used
    for name in short:
        counts = {"added": placed[name], "budget": counted(scenario.budget(name), name)}
        if not fitting[name].any():
            yield say(
                "No lot on offer is large enough for {amenity}, which needs {size:,.0f} m².",
                amenity=one_of(name),
                size=scenario.least_lot(name),
            )
        elif scenario.is_shared or not allowed[name].any():  # a rule's own note says why
            continue
        elif not scenario.ranks(name):
            yield say("The plan adds {added} of {budget}: that weight is zero.", **counts)
        elif (allowed[name] & free).any():
            yield say(
                "The plan adds {added} of {budget}: on the sites that are left, another would "
                "help nobody.",
                **counts,
            )
        else:
            yield say(
                "The plan adds {added} of {budget}: every site that fits one is taken.", **counts
            )
    if not scenario.own and scenario.total is not None and len(placements) < scenario.total:
        yield say(
            "The plan adds {added} of {budget}: no site is left where another would help.",
            added=len(placements),
            budget=scenario.total,
        )


def _spent(scenario: Scenario, result: Result) -> Iterator[str]:
    if scenario.money is None:
        return
    spent = amount(math.fsum(placement.cost or 0 for placement in result.placements))
    if scenario.own:
        yield say("The plan costs {spent}.", spent=spent)
    else:
        money = amount(scenario.money)
        yield say("The plan costs {spent} of the {money} at hand.", spent=spent, money=money)
