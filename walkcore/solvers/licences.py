"""Commercial solvers: one plain sentence for each way in which they can be unavailable."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from walkcore.errors import SolverError


def unavailable(solver: str, reason: str, instead: str) -> SolverError:
    return SolverError(f"{solver} {reason}; use {instead} instead, which needs no licence.")


@contextmanager
def gurobi_model(threads: int) -> Iterator[Any]:
    """An empty, silent model under whichever licence Gurobi finds."""
    try:
        import gurobipy
    except ImportError:
        raise unavailable("Gurobi", "is not installed (pip install gurobipy)", "HiGHS") from None
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0, "Threads": threads})
    except gurobipy.GurobiError as error:
        reason = "’s licence has expired" if "expired" in str(error) else " has no valid licence"
        raise SolverError(f"Gurobi{reason}; use HiGHS instead, which needs no licence.") from error
    try:
        with environment, gurobipy.Model(env=environment) as model:
            yield model
    except gurobipy.GurobiError as error:
        if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        raise unavailable("Gurobi", "has a licence too small for this model", "HiGHS") from error
