"""The paper's constraint program, whose variables are the sites of the new amenities."""

from typing import Literal

import numpy as np

from walkcore.model.problem import Problem
from walkcore.solvers.availability import require_memory
from walkcore.solvers.cp import cpoptimizer, cpsat
from walkcore.solvers.monitor import Monitor

__all__ = ["cp_cpo", "solve_cp"]

# Bytes for each entry of an element constraint, and for each step of an insertion.
BYTES = {"cpsat": (4000, 50_000), "cpoptimizer": (60, 4000)}


def solve_cp(monitor: Monitor, solver: Literal["cpsat", "cpoptimizer"]) -> None:
    check_size(monitor.problem, solver, monitor.limits.threads)
    {"cpsat": cpsat.solve, "cpoptimizer": cpoptimizer.solve}[solver](monitor)


def cp_cpo(problem: Problem) -> bytes:
    """The model as a CPO file, which takes docplex but no licence."""
    check_size(problem, "cpoptimizer")
    return cpoptimizer.cpo(problem)


def count_parts(problem: Problem) -> tuple[int, int]:
    """Entries of element constraints, and steps of insertions."""
    new = np.minimum(problem.budget, problem.most_on_site.sum(axis=1)) * (problem.depth > 0)
    homes = int(np.count_nonzero(np.diff(problem.walks.starts)))
    return homes * int(new.sum()) * (len(problem.capacity) + 1), homes * int(new @ problem.depth)


def check_size(problem: Problem, solver: str, threads: int = 1) -> None:
    entries, steps = count_parts(problem)
    entry_bytes, step_bytes = BYTES[solver]
    model = f"The CP model would hold about {entries:,} distances"
    # Each thread searches its own copy of the model.
    require_memory(model, threads * (entries * entry_bytes + steps * step_bytes))
