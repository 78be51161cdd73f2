"""Between a floating-point solver's gap and bound, and the monitor's."""

from walkcore.errors import SolverError
from walkcore.solvers.monitor import Monitor

# In points: how far feasibility tolerances can part a solver's objective from the evaluator's.
TOLERANCE = 1e-5
BEYOND_NOISE = 0.01  # points


def solver_gap(monitor: Monitor) -> float:
    """A relative gap that meets the monitor's, whether divided by the score or by the bound."""
    gap = monitor.limits.gap
    return 0.99 * gap / (1 + gap)


def report_bound(monitor: Monitor, bound: float, *, finished: bool = False) -> None:
    """Noise may neither put the bound below a known plan nor spoil a finished proof."""
    if bound < max(monitor.score, 0.0) - BEYOND_NOISE:  # as when it takes the model for infeasible
        raise SolverError("The solver failed: its bound rules out a plan that exists. Try another.")
    if finished and min(bound, monitor.bound) <= monitor.good_enough + TOLERANCE:
        bound = min(bound, monitor.good_enough)
    monitor.tighten(max(bound, monitor.score, 0.0))
