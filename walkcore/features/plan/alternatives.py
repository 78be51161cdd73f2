"""Where one amenity would help, and what the next best site would cost."""

from dataclasses import dataclass, replace

import numpy as np

from walkcore.arrays import Floats
from walkcore.model.budget import prices
from walkcore.model.changes import named_sites
from walkcore.model.problem import allowed_sites
from walkcore.model.result import Placement
from walkcore.model.scoring import for_scoring, site_rows
from walkcore.service.answers import given_result
from walkcore.service.bounds import EVERY_SITE
from walkcore.service.outcome import Outcome, outcome_of
from walkcore.service.request import Request
from walkcore.solvers.objectives import STEPS

_NO_GAIN = 1e-9  # points, as the rounding of a sum leaves


@dataclass(frozen=True)
class Alternative:
    row: int  # in the instance's sites
    points: float  # the change in the objective if the amenity moves there and the rest stay


def gains_by_site(outcome: Outcome, name: str, beside: tuple[Placement, ...] = ()) -> Floats:
    """What one of a category adds to the objective on each site; NaN where it cannot go."""
    instance, scenario = outcome.instance, outcome.scenario
    problem, plan = for_scoring(instance, scenario, beside, with_offered=True)
    a = problem.categories.index(name)
    gain = np.full(len(instance.sites), np.nan)
    gain[problem.site_rows] = STEPS[scenario.objective].site_gains(problem, plan, a)
    taken = np.bincount(site_rows(instance, beside), minlength=len(gain))
    gain[~allowed_sites(instance, scenario)[a] | (taken >= instance.sites.capacity)] = np.nan
    return gain


def best_rows(gain: Floats, count: int, above: float = _NO_GAIN) -> list[int]:
    """By default, only sites that gain something: where none does, none is the best."""
    return [row for row in np.argsort(-gain, kind="stable")[:count].tolist() if gain[row] > above]


def next_best(outcome: Outcome, position: int, count: int = 3) -> list[Alternative]:
    """Other free sites for one placement of the plan, within the budget."""
    instance, scenario, placements = outcome.instance, outcome.scenario, outcome.result.placements
    chosen, others = placements[position], placements[:position] + placements[position + 1 :]
    gain = gains_by_site(outcome, chosen.category, others)
    here = instance.sites.row(chosen.site)
    gain -= gain[here]
    gain[here] = np.nan
    if scenario.money is not None and not scenario.own:
        priced = prices(instance, scenario)
        units = dict(zip(scenario.categories, priced.units, strict=True))
        spent = sum(int(units[p.category][instance.sites.row(p.site)]) for p in others)
        gain[units[chosen.category] > priced.fund - spent] = np.nan
    return [Alternative(row, float(gain[row])) for row in best_rows(gain, count, -np.inf)]


def with_best_single(outcome: Outcome, name: str, gain: Floats) -> Outcome:
    """Today, with a single amenity of this category on the site whose `gain` is greatest."""
    scenario = replace(
        outcome.scenario, k={name: 1}, total=None, money=None, target=None, pins=(), own=(),
        added_sites=named_sites(outcome.scenario),
    )  # fmt: skip
    request = Request(outcome.instance, scenario)
    pairs = [(name, outcome.instance.sites.id[row]) for row in best_rows(gain, 1)]
    result = replace(given_result(request, pairs, "greedy"), found_by=EVERY_SITE, status="optimal")
    return outcome_of(request.instance, scenario, result.with_bound(result.by_objective.planned))
