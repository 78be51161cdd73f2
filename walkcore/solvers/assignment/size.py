"""How large the assignment model would be, without building it."""

import numpy as np

from walkcore.model.problem import Problem
from walkcore.solvers.assignment.choices import list_choices
from walkcore.solvers.memory import require_memory

# Building, presolve and the root of the search on HiGHS.
BYTES_PER_VARIABLE = 7000


def count_assignments(problem: Problem) -> int:
    """The x variables, which are nearly all of the model."""
    each = (list_choices(problem, a) for a in np.flatnonzero(problem.depth).tolist())
    return sum(int(choices.fillable[choices.home].sum()) for choices in each)


def check_size(problem: Problem) -> None:
    variables = count_assignments(problem)
    model = f"The assignment model would have over {variables:,} variables"
    require_memory(model, variables * BYTES_PER_VARIABLE)
