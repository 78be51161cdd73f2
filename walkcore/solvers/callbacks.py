"""Our code inside another solver's run. Left alone, a solver may swallow its errors and go on."""

from collections.abc import Callable
from typing import Any, ParamSpec, Self

from walkcore.errors import SolverError
from walkcore.solvers.monitor import Monitor

Arguments = ParamSpec("Arguments")


class Callbacks:
    """Around a run: it keeps the first error of a guarded callback, and raises it at the end."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._error: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._error is not None:
            raise self._error

    @property
    def should_stop(self) -> bool:
        return self._error is not None or self._monitor.should_stop

    def guard(self, callback: Callable[Arguments, object]) -> Callable[Arguments, None]:
        def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
            if self._error is None:
                try:
                    callback(*arguments, **keywords)
                except BaseException as error:
                    self._error = error

        return guarded


def run_gurobi(monitor: Monitor, model: Any, callback: Callable[[int], None]) -> float:
    """Optimise until the monitor says stop, check how it ended, and return Gurobi's bound."""
    from gurobipy import GRB

    with Callbacks(monitor) as callbacks:
        guarded = callbacks.guard(callback)

        def on_event(_: Any, where: int) -> None:
            guarded(where)
            if callbacks.should_stop:
                model.terminate()

        model.Params.TimeLimit = monitor.seconds_left
        model.optimize(on_event)
    if model.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED):
        raise SolverError(f"Gurobi failed (status {model.Status}); try another method.")
    # There is no bound to read if Gurobi was stopped before it began.
    return float(getattr(model, "ObjBound", GRB.INFINITY))
