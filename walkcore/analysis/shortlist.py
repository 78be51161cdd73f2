"""A shortlist: options for one area, beside today, all measured on one yardstick."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from walkcore.analysis.customers import with_customers
from walkcore.analysis.notes import plan_notes, walk_notes
from walkcore.analysis.outcome import Outcome, situation
from walkcore.analysis.placements import pairs_of
from walkcore.analysis.scoring import for_scoring
from walkcore.analysis.street_changes import idle_edits
from walkcore.analysis.yardstick import (
    Measuring,
    PriceList,
    own_decisions,
    price_list,
    unlike,
    yardstick_of,
)
from walkcore.errors import ScenarioError
from walkcore.model.changes import Change, changes_in, named_sites, with_only
from walkcore.model.edits import edited
from walkcore.model.evaluate import coverage, score
from walkcore.model.instance import Instance
from walkcore.model.money import costs_of
from walkcore.model.notes import Note, note, ordered
from walkcore.model.result import Placement, Result
from walkcore.model.saved import SavedScenario
from walkcore.model.scenario import Scenario

LETTERS = "ABCDE"
MOST_OPTIONS = len(LETTERS)

_ON_TODAY = ("map_changed", "map_unchanged")


@dataclass(frozen=True, eq=False)
class Proposal:
    """A plan as it was asked for, with the figures that its own scenario gives it."""

    instance: Instance  # with the scenario's edits
    saved: SavedScenario  # its link reproduces the plan. The notes are the author's own
    result: Result
    warnings: tuple[Note, ...] = ()  # on what the data no longer allows, or on a better plan

    @property
    def scenario(self) -> Scenario:
        return self.saved.scenario

    @property
    def is_fixed(self) -> bool:
        """Whether it has no amenity but those that were pinned."""
        return all(placement.pinned for placement in self.result.placements)


@dataclass(frozen=True, eq=False)
class Option:
    letter: str
    proposal: Proposal
    # On the yardstick. Its `today` is the shortlist's, and its `planned` takes in the decisions.
    outcome: Outcome
    decisions: tuple[Change, ...]  # the paths and closures that it makes and today has not
    cost: float | None  # of its amenities, by the one price list; None if one has no price

    @property
    def name(self) -> str:
        """The user's; it may be empty."""
        return self.proposal.saved.name

    @property
    def placements(self) -> tuple[Placement, ...]:
        return self.outcome.result.placements

    @cached_property
    def plan_notes(self) -> tuple[Note, ...]:
        """On how its plan was chosen, by its own settings."""
        proposal, result = self.proposal, self.proposal.result
        if proposal.is_fixed:  # nobody sought the fewest
            result = replace(result, goal=None)
        found = plan_notes(proposal.instance, proposal.scenario, result)
        return ordered([*proposal.warnings, *found])

    @property
    def notes(self) -> tuple[Note, ...]:
        """All that qualifies its figures here."""
        return ordered([*self.outcome.result.note_codes, *self.plan_notes])


@dataclass(frozen=True, eq=False)
class Shortlist:
    """Every outcome in it has the same homes, in the same rows."""

    today: Outcome  # with no placements; its scenario is the yardstick
    options: tuple[Option, ...]
    measuring: Measuring
    prices: PriceList

    @property
    def yardstick(self) -> Scenario:
        return self.today.scenario

    @property
    def outcomes(self) -> list[Outcome]:
        """Today's, and then each option's."""
        return [self.today, *(option.outcome for option in self.options)]

    @property
    def target(self) -> float | None:
        """The first that an option was given, of those that are in the yardstick's own terms."""
        scenarios = (option.proposal.scenario for option in self.options)
        alike = (one for one in scenarios if not unlike(one, self.yardstick))
        return next((one.target for one in alike if one.target is not None), None)


def shortlist_of(proposals: Sequence[Proposal], measuring: Measuring) -> Shortlist:
    _check(proposals, measuring)
    scenarios = [proposal.scenario for proposal in proposals]
    built = [p.category for proposal in proposals for p in proposal.result.placements]
    yardstick = yardstick_of(scenarios, list(dict.fromkeys(built)), measuring)
    today, prices = _today(proposals[0].instance, yardstick), price_list(scenarios, measuring)
    options = (
        _option(letter, proposal, today, prices)
        for letter, proposal in zip(LETTERS, proposals, strict=False)
    )
    return Shortlist(today, tuple(options), measuring, prices)


def check_count(count: int) -> None:
    if not 0 < count <= MOST_OPTIONS:
        raise ScenarioError(f"Give 1 to {MOST_OPTIONS} options, not {count:,}.")


def _check(proposals: Sequence[Proposal], measuring: Measuring) -> None:
    check_count(len(proposals))
    first = proposals[0].instance
    for letter, other in zip(LETTERS, (p.instance for p in proposals), strict=False):
        if other.area != first.area:
            raise ScenarioError(
                f"Options must be for one area, but A is for {first.name} ({first.area}) "
                f"and {letter} for {other.name} ({other.area})."
            )
        if other.rules != first.rules:
            raise ScenarioError(
                f"Options must count the same homes, but A is under {first.rules} rules "
                f"and {letter} under {other.rules} rules."
            )
    if measuring.by is not None and not 0 <= measuring.by < len(proposals):
        raise ScenarioError(f"There is no option {LETTERS[measuring.by]} to measure the others by.")


def _today(instance: Instance, yardstick: Scenario) -> Outcome:
    instance = edited(instance, yardstick)
    problem, _ = for_scoring(instance, yardstick, ())
    scored, covered = score(problem, ()), coverage(problem, ())
    result = Result(
        area=instance.area, baseline=scored, score=scored, bound=None, status="feasible",
        seconds=0.0, method="saved", placements=(), objective=yardstick.objective,
        coverage_baseline=covered, coverage=covered,
        note_codes=ordered(walk_notes(instance, yardstick, ())),
    )  # fmt: skip
    now = situation(instance, yardstick, ())
    return Outcome(instance, yardstick, result, now, now)


def _option(letter: str, proposal: Proposal, today: Outcome, prices: PriceList) -> Option:
    decisions = own_decisions(proposal.scenario, today.scenario)
    scenario = with_only(today.scenario, [*changes_in(today.scenario), *decisions])
    scenario = replace(scenario, added_sites=named_sites(proposal.scenario))
    instance = edited(proposal.instance, scenario)
    costs = _costs(instance, proposal.result.placements, prices)
    placements = tuple(
        replace(placement, pinned=False, cost=cost, score_after=None, coverage_after=None)
        for placement, cost in zip(proposal.result.placements, costs, strict=True)
    )
    placements = with_customers(instance, scenario, placements)
    problem, plan = for_scoring(instance, scenario, placements)
    # Who counts as worst off is settled by today, and not by an option's own paths and closures.
    of_today, _ = for_scoring(today.instance, today.scenario, ())
    problem = replace(problem, home_weight=of_today.home_weight)
    result = replace(
        today.result,
        score=score(problem, plan),
        coverage=coverage(problem, plan),
        placements=placements,
    )
    planned, idle = situation(instance, scenario, placements), idle_edits(instance)
    decisions = tuple(change for change in decisions if change not in idle)
    priced = [cost for cost in costs if cost is not None]
    total = math.fsum(priced) if prices.costs and len(priced) == len(costs) else None
    # What an option's own paths and closures do is its gain, and no change to today.
    notes = [
        *(one for one in today.result.note_codes if one.code in _ON_TODAY),
        *(one for one in walk_notes(instance, scenario, placements) if one.code not in _ON_TODAY),
        *_measured_otherwise(letter, proposal, today.scenario, costs),
        *([note("changes_not_costed")] if decisions and total is not None else []),
    ]
    result = replace(result, note_codes=ordered(notes))
    outcome = Outcome(instance, scenario, result, today.today, planned)
    return Option(letter, proposal, outcome, decisions, total)


def _measured_otherwise(
    letter: str, proposal: Proposal, yardstick: Scenario, costs: list[float | None]
) -> Iterator[Note]:
    scenario, placements = proposal.scenario, proposal.result.placements
    # A plan for the other objective is no surprise. Minutes and speed choose only coverage's.
    idle = ("objective",) if scenario.objective == "coverage" else ("objective", "within", "speed")
    if differing := [name for name in unlike(scenario, yardstick) if name not in idle]:
        yield note("other_settings", letter=letter, settings=differing)
    built = dict.fromkeys(placement.category for placement in placements)
    if uncounted := [name for name in built if name not in yardstick.categories]:
        yield note("uncounted_categories", letter=letter, categories=uncounted)
    if scenario.money is not None and [placement.cost for placement in placements] != costs:
        yield note("other_prices", letter=letter)


def _costs(
    instance: Instance, placements: Sequence[Placement], prices: PriceList
) -> list[float | None]:
    priced = [pair for pair in pairs_of(placements) if pair[0] in prices.costs]
    if not priced:
        return [None] * len(placements)
    costs = {name: prices.costs[name] for name, _ in priced}
    pricing = Scenario(
        instance.area, categories=[*costs], costs=costs, site_costs=prices.site_costs
    )
    cost_of = dict(zip(priced, costs_of(instance, pricing, priced), strict=True))
    return [cost_of.get(pair) for pair in pairs_of(placements)]
