"""Coverage as a MILP: the maximal covering model, with a home covered only by all its needs."""

import numpy as np
from numpy.typing import ArrayLike

from walkcore.model.arrays import Floats
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.coverage.formulation import Covering
from walkcore.solvers.mip import gurobi, highs
from walkcore.solvers.mip.program import Program
from walkcore.solvers.monitor import Monitor

# These heuristics cost more than they find: search's plan, or the relaxation's, is nearly the best.
HIGHS_OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve_milp(monitor: Monitor, solver: str = "highs") -> None:
    if solver == "highs" and monitor.is_finished:  # the start covers all who can be covered
        return
    model = CoverageModel(monitor.problem)
    if not len(model.y):  # nothing would cover anyone
        monitor.tighten(monitor.offer(()))
    elif solver == "gurobi":
        gurobi.solve(monitor, model)
    else:
        highs.solve(monitor, model, **HIGHS_OPTIONS)


class CoverageModel:
    """Only the placements y are integers: with those whole, so is the rest at the optimum."""

    def __init__(self, problem: Problem) -> None:
        self.covering = covering = Covering(problem)
        self.program = program = Program()
        groups, needs = map(np.arange, covering.needs.shape)
        self.y = program.add_variables("y", covering.category, covering.site)
        self.met = program.add_variables("met", needs, integer=False)
        self.covered = program.add_variables("covered", groups, integer=False, gain=covering.weight)
        program.add_variables("today", np.arange(1), integer=False, gain=covering.today)

        self._keep_to_limits()
        self._meet_needs()
        self._cover_groups()

    def plan(self, values: ArrayLike) -> Plan:
        return self.covering.plan(np.asarray(values)[self.y] > 0.5)

    def values(self, plan: Plan) -> Floats:
        return np.concatenate([*self.covering.state(plan), [True]]).astype(float)

    def _keep_to_limits(self) -> None:
        matrix, most = self.covering.limits()
        entries, unit = matrix.tocoo(), np.ones(len(most))
        row, column = entries.coords
        np.maximum.at(unit, row, entries.data)  # prices can be too large for a solver's tolerances
        scaled = (row, self.y[column], entries.data / unit[row])
        self.program.add_rows("limit", len(most), scaled, limit=most / unit)

    def _meet_needs(self) -> None:
        need, placement = self.covering.met_by.tocoo().coords
        own = (np.arange(len(self.met)), self.met, 1.0)
        self.program.add_rows("need", len(self.met), own, (need, self.y[placement], -1.0))

    def _cover_groups(self) -> None:
        group, need = self.covering.needs.tocoo().coords
        row = np.arange(len(group))
        entries = (row, self.covered[group], 1.0), (row, self.met[need], -1.0)
        self.program.add_rows("group", len(row), *entries)
