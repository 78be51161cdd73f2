"""The paper's constraint program, whose variables are the sites of the new amenities."""

from typing import Literal

from walkcore.model.problem import Problem
from walkcore.solvers.cp import cpoptimizer, cpsat
from walkcore.solvers.cp.size import check_size
from walkcore.solvers.monitor import Monitor

__all__ = ["cp_cpo", "solve_cp"]


def solve_cp(monitor: Monitor, solver: Literal["cpsat", "cpoptimizer"]) -> None:
    check_size(monitor.problem, solver, monitor.limits.threads)
    {"cpsat": cpsat.solve, "cpoptimizer": cpoptimizer.solve}[solver](monitor)


def cp_cpo(problem: Problem) -> bytes:
    """The model as a CPO file, which takes docplex but no licence."""
    check_size(problem, "cpoptimizer")
    return cpoptimizer.cpo(problem)
