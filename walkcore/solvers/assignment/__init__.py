"""The paper's MILP, with a variable for each home, location and rank: the baseline."""

from typing import Literal

from walkcore.model.problem import Problem
from walkcore.solvers.assignment.formulation import AssignmentModel
from walkcore.solvers.assignment.size import check_size
from walkcore.solvers.mip import gurobi, highs
from walkcore.solvers.monitor import Monitor

__all__ = ["assignment_mps", "solve_assignment"]


def solve_assignment(monitor: Monitor, solver: Literal["highs", "gurobi"]) -> None:
    check_size(monitor.problem)
    {"highs": highs.solve, "gurobi": gurobi.solve}[solver](
        monitor, AssignmentModel(monitor.problem)
    )


def assignment_mps(problem: Problem) -> bytes:
    """The complete model as an MPS file."""
    check_size(problem)
    return highs.mps(AssignmentModel(problem).program)
