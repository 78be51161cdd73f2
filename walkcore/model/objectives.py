"""What a plan is chosen for: one row each.

A new objective also needs its steps in solvers/objectives.py, and a runner in each row of
solvers/method.py that can serve it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from walkcore.model.arrays import Floats
from walkcore.model.evaluate import coverage, home_scores, lacking, score
from walkcore.model.score import REACH_M, walk_score

if TYPE_CHECKING:  # both read this table
    from walkcore.model.problem import Plan, Problem
    from walkcore.model.scenario import Scenario


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    summary: str
    evaluate: Callable[[Problem, Plan], float]  # from 0 to 100
    result_fields: tuple[str, str, str]  # that hold it today, with the plan, and its bound
    by_home: Callable[[Problem, Plan], Floats]  # (N,) what `evaluate` is the weighted mean of
    by_walks: Callable[[Floats, Floats, Scenario], Floats]  # the same, from (N, A, R) true walks
    has_radius: bool = False  # it asks for every category within the scenario's minutes
    fits_matrices: bool = False  # `to_matrices` holds all that it needs


def _score_of_walks(metres: Floats, rank_weight: Floats, scenario: Scenario) -> Floats:
    capped = np.minimum(metres, scenario.reach).reshape(len(metres), -1)
    return walk_score(capped @ rank_weight.ravel() * (REACH_M / scenario.reach))


def _coverage_of_walks(metres: Floats, _: Floats, scenario: Scenario) -> Floats:
    return np.where(metres[:, :, 0].max(axis=1) <= np.float32(scenario.radius_m), 100.0, 0)


_ROWS = (
    Objective(
        "score", "The walking score", "Shorter walks for everyone, by the paper’s score.",
        score, ("baseline", "score", "bound"),
        by_home=home_scores, by_walks=_score_of_walks, fits_matrices=True,
    ),
    Objective(
        "coverage", "Coverage", "As many people as possible within a short walk of everything.",
        coverage, ("coverage_baseline", "coverage", "coverage_bound"),
        by_home=lambda problem, plan: np.where(lacking(problem, plan).any(axis=0), 0.0, 100.0),
        by_walks=_coverage_of_walks, has_radius=True,
    ),
)  # fmt: skip
OBJECTIVES: Mapping[str, Objective] = {row.name: row for row in _ROWS}


def objective_value(problem: Problem, plan: Plan) -> float:
    """How good a plan is by the problem's own objective."""
    return OBJECTIVES[problem.objective].evaluate(problem, plan)
