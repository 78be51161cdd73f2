"""How large the index model would be, without building it."""

import numpy as np

from walkcore.model.problem import Problem
from walkcore.solvers.memory import require_memory

# Bytes for each entry of an element constraint, and for each step of an insertion.
BYTES = {"cpsat": (4000, 50_000), "cpoptimizer": (60, 4000)}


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
