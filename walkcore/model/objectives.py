"""What a plan is chosen for: one row each.

A new objective also needs its steps in solvers/objectives.py, and a runner in each row of
solvers/method.py that can serve it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from walkcore.model.evaluate import coverage, score
from walkcore.model.problem import Plan, Problem


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    summary: str
    evaluate: Callable[[Problem, Plan], float]  # from 0 to 100
    result_fields: tuple[str, str, str]  # that hold it today, with the plan, and its bound


_ROWS = (
    Objective(
        "score", "The walking score", "Shorter walks for everyone, by the paper’s score.",
        score, ("baseline", "score", "bound"),
    ),
    Objective(
        "coverage", "Coverage", "As many people as possible within a short walk of everything.",
        coverage, ("coverage_baseline", "coverage", "coverage_bound"),
    ),
)  # fmt: skip

OBJECTIVES: Mapping[str, Objective] = {row.name: row for row in _ROWS}


def objective_value(problem: Problem, plan: Plan) -> float:
    """How good a plan is by the problem's own objective."""
    return OBJECTIVES[problem.objective].evaluate(problem, plan)
