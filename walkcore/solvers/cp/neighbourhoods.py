"""Large neighbourhood search: the solver places a few amenities anew, while the rest stay.

CP-SAT's own frees variables at random, and nearly all of them only follow from the locations.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from walkcore.model.problem import Plan, Problem
from walkcore.network.routing import merge_walks
from walkcore.solvers.monitor import ROUNDING, Limits, Monitor

TIME_SHARE = 0.8  # of the limit, at most; the whole model gets the rest
NEAR_SITES, RANDOM_SITES = 5, 3  # that a pair may move to, for each of the two


def search_neighbourhoods(monitor: Monitor, solve_part: Callable[[Monitor], None]) -> None:
    """Improve the monitor's plan, freeing single placements while that gains, and then pairs."""
    random = np.random.default_rng(0)
    reserve = (1 - TIME_SHARE) * monitor.limits.seconds
    last_tried: dict[Plan, int] = {}  # the step at which these placements were last freed
    step = last_gain = 0
    while monitor.plan and not monitor.should_stop and monitor.seconds_left > reserve:
        plan = sorted(monitor.plan)
        for size in (1, 2):
            options = sorted(set(itertools.combinations(plan, size)))
            if untried := [some for some in options if last_tried.get(some, -1) < last_gain]:
                break
        else:
            return
        random.shuffle(untried)
        freed = min(untried, key=lambda some: last_tried.get(some, -1))
        step += 1
        last_tried[freed] = step
        kept = list(plan)
        for placement in freed:
            kept.remove(placement)
        part = remainder(monitor.problem, tuple(kept), len(freed))
        if len(freed) > 1:
            part = _on_few_sites(part, freed, random)
        inner = Monitor(part, Limits(monitor.seconds_left - reserve, 0.0), cancel=monitor.cancel)
        inner.offer(freed)
        solve_part(inner)
        if inner.plan is not None and inner.score > monitor.score + ROUNDING:
            monitor.offer((*kept, *inner.plan))
            last_tried[tuple(sorted(inner.plan))] = last_gain = step


def remainder(problem: Problem, kept: Plan, most: int) -> Problem:
    """The problem once `kept` is built, with up to `most` more of each category."""
    counts, ranks = problem.counts(kept), problem.existing.shape[2]
    existing = [
        merge_walks(today, problem.walks.nearest(built, ranks))
        for today, built in zip(problem.existing, counts, strict=True)
    ]
    return replace(
        problem,
        existing=np.stack(existing),
        capacity=problem.capacity - counts.sum(axis=0),
        budget=np.minimum(problem.budget - counts.sum(axis=1), most),
        fund=problem.fund - (0 if problem.cost is None else int((problem.cost * counts).sum())),
    )


def _on_few_sites(part: Problem, freed: Plan, random: np.random.Generator) -> Problem:
    """The solver tries nearly every pair of sites, so there must be few."""
    walks, offered = part.walks, np.zeros(len(part.capacity), np.bool_)
    for _, j in freed:
        offered[[j, *random.integers(len(offered), size=RANDOM_SITES)]] = True
        if len(pairs := np.flatnonzero(walks.place == j)):
            neighbour = walks.home[pairs[walks.metres[pairs].argmin()]]
            offered[walks.place[walks.home == neighbour][:NEAR_SITES]] = True
    return replace(part, capacity=part.capacity * offered)
