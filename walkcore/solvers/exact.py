"""Running an exact method in this process."""

from walkcore.solvers.method import METHODS
from walkcore.solvers.monitor import Monitor


def run_exact(monitor: Monitor, method: str, solver: str | None) -> None:
    METHODS[method].load_runner(monitor.problem.objective)(monitor, solver)
