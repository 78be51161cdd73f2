"""Methods that turn a Problem into a plan."""

from collections.abc import Callable
from functools import cache

import numpy as np

from walkcore.errors import ScenarioError
from walkcore.model.distances import Distances
from walkcore.model.evaluate import broken_rules
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.greedy import greedy
from walkcore.solvers.search import search

METHODS: dict[str, Callable[[Problem], Plan]] = {"search": search, "greedy": greedy}

# Part of every result's cache key: raise it when a method's plans or the evaluator change.
REVISION = 1


def solve(problem: Problem, method: str) -> Plan:
    """The method's plan, checked for feasibility."""
    if method not in METHODS:
        raise ScenarioError(f"The method must be one of {', '.join(METHODS)}, not {method!r}.")
    plan = METHODS[method](problem)
    if faults := broken_rules(problem, plan):
        raise AssertionError(f"{method} made an infeasible plan: {'; '.join(faults)}")
    return plan


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from disk, so that no solve waits for it."""
    one = np.ones(1, np.int64)
    search(
        Problem(
            categories=("any",),
            home_weight=np.ones(1),
            rank_weight=np.ones((1, 1)),
            existing=np.full((1, 1, 1), np.inf),
            walks=Distances.from_matrix(np.ones((1, 1))),
            capacity=one,
            allowed=np.ones((1, 1), np.bool_),
            budget=one,
            place_all=False,
            site_rows=one - 1,
        )
    )
