"""The index model on CP Optimizer, through docplex."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from walkcore.arrays import Floats
from walkcore.errors import SolverError
from walkcore.model.problem import Problem
from walkcore.solvers.availability import cpoptimizer_program, import_docplex
from walkcore.solvers.cp.formulation import LINES, IndexModel, PlanReader, Walk
from walkcore.solvers.monitor import ROUNDING, Monitor, report_bound, solver_gap


class CpoEngine:
    """Distances and scores are floating-point expressions, so only locations are searched."""

    def __init__(self) -> None:
        self.cp = import_docplex()
        self.model = self.cp.CpoModel(name="walkcore")
        self.model.source_loc = False  # or each constraint records its line of Python
        self.start: dict[Any, int] = {}
        self.variables = self.constraints = 0
        self._table: tuple[Floats | None, Any] = (None, None)

    def location(self, name: str, sites: Sequence[int], start: int | None) -> Any:
        y = self.cp.integer_var(domain=sites, name=name)
        self.model.add(y)  # so that it has a value even if nothing depends on it
        self.variables += 1
        if start is not None:
            self.start[y] = start
        return y

    def count(self, locations: Sequence[Any], site: int) -> Any:
        return self.cp.count(locations, site)

    def price(self, costs: Sequence[int], location: Any) -> Any:
        return self.cp.element(list(costs), location)

    def require(self, constraint: Any) -> None:
        self.model.add(constraint)
        self.constraints += 1

    def constant(self, metres: float) -> float:
        return metres

    def element(self, metres: Floats, location: Any) -> Any:
        if self._table[0] is not metres:  # a category's amenities share a home's table
            self._table = (metres, self.cp.build_cpo_expr(metres.tolist()))
        return self.cp.element(self._table[1], location)

    def minimum(self, first: Any, second: Any) -> Any:
        return self.cp.min(first, second)

    def maximum(self, first: Any, second: Any) -> Any:
        return self.cp.max(first, second)

    def replace(self, walk: Any, longest: float, metres: float) -> Any:
        return walk - (longest - metres) * (walk >= longest - 0.5)

    def score(self, weights: Sequence[float], walks: Sequence[Walk]) -> Any:
        terms = [weight * walk.expression for weight, walk in zip(weights, walks, strict=True)]
        distance = self.cp.sum(terms)
        # With coordinate_piecewise_linear instead, version 22.2 proves wrong optima.
        near, middle, far = (
            float(intercept) + float(slope) * distance for intercept, slope in LINES
        )
        return self.cp.max([self.cp.min(near, middle), far, 0])

    def maximise(self, weights: Floats, scores: Sequence[Any]) -> None:
        terms = [weight * score for weight, score in zip(weights.tolist(), scores, strict=True)]
        self.model.maximize(self.cp.sum(terms))


def solve(monitor: Monitor) -> None:
    run(monitor, lambda engine: IndexModel(monitor.problem, engine, monitor.plan).plan)


def run(monitor: Monitor, build: Callable[[CpoEngine], PlanReader]) -> None:
    """Solve any model, which `build` states on the engine."""
    with cpoptimizer_program() as program:
        from docplex.cp.solver.cpo_callback import CpoCallback

        engine = CpoEngine()
        plan_in = build(engine)
        monitor.measure(engine.variables, engine.constraints)
        if engine.start:
            start = engine.model.create_empty_solution()
            for y, site in engine.start.items():
                start.add_integer_var_solution(y, site)
            engine.model.set_starting_point(start)

        class Reporter(CpoCallback):  # type: ignore[misc]
            def invoke(self, solver: Any, event: str, result: Any) -> None:
                if event == "Solution":
                    monitor.offer(plan_in(result.get_value))
                if event in ("Solution", "ObjBound"):
                    _report_bound(monitor, result)
                if event in ("Solution", "ObjBound", "Periodic") and monitor.should_stop:
                    raise _Stopped

        solver = engine.cp.CpoSolver(
            engine.model,
            execfile=str(program),
            log_output=None,
            log_exceptions=False,
            LogVerbosity="Quiet",
            Workers=monitor.limits.threads,
            TimeLimit=monitor.seconds_left,
            RelativeOptimalityTolerance=solver_gap(monitor),
            OptimalityTolerance=ROUNDING / 2,
        )
        solver.add_callback(Reporter())
        try:
            result = solver.solve()
        except _Stopped:
            return
        finally:
            solver.end()
        if (status := result.get_solve_status()) not in ("Optimal", "Feasible", "Unknown"):
            raise SolverError(f"CP Optimizer failed ({status}); try another method.")
        if result.is_solution():
            monitor.offer(plan_in(result.get_value))
        _report_bound(monitor, result)
        if status == "Optimal":  # a search that is complete may leave its first bound standing
            found = float(result.get_objective_value())
            report_bound(monitor, found / (1 - solver_gap(monitor)) + ROUNDING / 2, finished=True)


def cpo(problem: Problem) -> bytes:
    engine = CpoEngine()
    IndexModel(problem, engine)
    text: str = engine.model.get_cpo_string(add_source_location=False)
    # The header names the Python file that made the model, and so the server's folders.
    return re.sub(r"(?m)^// Source file.*\n", "", text).encode()


def _report_bound(monitor: Monitor, result: Any) -> None:
    if (bound := result.get_objective_bound()) is not None:
        report_bound(monitor, float(bound), finished=result.is_solution_optimal())


class _Stopped(Exception):
    """Leaves the solve from inside a callback."""
