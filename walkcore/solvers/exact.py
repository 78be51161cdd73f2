"""The exact methods by name. Each solver's package is imported only when it is to run."""

from typing import Any

from walkcore.solvers.monitor import Monitor


def run_exact(monitor: Monitor, method: str, solver: Any) -> None:
    if method == "milp":
        from walkcore.solvers.cuts import solve_with_cuts

        solve_with_cuts(monitor, solver)
    elif method == "milp-assignment":
        from walkcore.solvers.assignment import solve_assignment

        solve_assignment(monitor, solver)
    else:
        from walkcore.solvers.cp import solve_cp

        solve_cp(monitor, solver)
