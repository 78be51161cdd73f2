"""The cut model on Gurobi, with the cuts added lazily inside its tree."""

from typing import Any

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array

from walkcore.arrays import Floats
from walkcore.model.problem import plan_from
from walkcore.network.tables import ranges
from walkcore.solvers.availability import gurobi_model
from walkcore.solvers.cuts.relaxation import SCALE, Rows, rules
from walkcore.solvers.cuts.separation import Separator
from walkcore.solvers.cuts.tree import first_guess
from walkcore.solvers.monitor import Monitor, report_bound, run_gurobi

TOLERANCE = 1e-5  # in model units; above Gurobi's own, so that a cut is never added in vain


def solve_on_gurobi(monitor: Monitor) -> None:
    with gurobi_model(monitor.limits.threads) as model:
        _LazyModel(monitor, model).solve()


class _LazyModel:
    """Each amenity that a site can take is a binary, so that a cut can single one plan out."""

    def __init__(self, monitor: Monitor, model: Any) -> None:
        self._monitor, self._model, problem = monitor, model, monitor.problem
        self._separator = separator = Separator(problem)
        room = problem.most_on_site.ravel()
        self._lower, self._upper = np.zeros(len(room)), room.astype(float)
        self._shortest = separator.shortest(self._upper)
        self._ceilings = separator.ceilings(self._shortest)

        # Each binary's column, and which of that column's amenities it is, from 0.
        self._column, self._place = ranges(np.zeros_like(room), room)
        self._units = units = len(self._column)
        to_column = csr_array(
            (np.ones(units), (self._column, np.arange(units))), (len(room), units)
        )
        self._to_columns = csr_array(block_diag([to_column, eye_array(separator.groups)]))

        kinds = np.array(["B"] * units + ["C"] * separator.groups)
        self._x = model.addMVar(len(kinds), ub=np.r_[np.ones(units), self._ceilings], vtype=kinds)
        model.setObjective(self._x[units:].sum(), sense=-1)
        if len(later := np.flatnonzero(self._place > 0)):
            model.addConstr(self._x[later] <= self._x[later - 1])
        guess = first_guess(monitor)
        rows = rules(problem, self._to_columns.shape[0]) + self._cuts(guess, self._lower)
        model.addMConstr(rows.matrix @ self._to_columns, self._x, "<", rows.limit)
        if monitor.plan is not None:
            self._x[:units].Start = self._place < guess[self._column]
        model.update()
        self._variables = self._x.tolist()

    def solve(self) -> None:
        model, monitor = self._model, self._monitor
        monitor.measure(model.NumVars, model.NumConstrs)
        # The monitor decides when the gap is closed: it knows the plans' true scores.
        settings = {"LazyConstraints": 1, "PreCrush": 1, "MIPGap": 0, "IntFeasTol": 1e-9}
        for name, value in settings.items():
            model.setParam(name, value)
        self._tighten(run_gurobi(monitor, model, self._visit))

    def _visit(self, where: int) -> None:
        from gurobipy import GRB

        model = self._model
        if where == GRB.Callback.MIPSOL:
            self._check_plan(np.array(model.cbGetSolution(self._variables)))
        elif (
            where == GRB.Callback.MIPNODE
            and model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL
        ):
            columns = self._to_columns @ np.array(model.cbGetNodeRel(self._variables))
            y = np.clip(columns[: len(self._upper)], self._lower, self._upper)
            cuts = self._cuts(y, self._lower)
            gap = model.cbGet(GRB.Callback.MIPNODE_OBJBND) - self._monitor.score * SCALE
            least = max(0.1 * min(gap, SCALE) / len(cuts), 10 * TOLERANCE)
            broken = cuts[cuts.excess(columns) > least]
            self._add(broken.matrix @ self._to_columns, broken.limit)
        elif where == GRB.Callback.MIP:
            self._tighten(model.cbGet(GRB.Callback.MIP_OBJBND))

    def _check_plan(self, x: Floats) -> None:
        """Score a plan of Gurobi's, and cut it off if Gurobi overrates it."""
        x[: self._units] = x[: self._units].round()
        columns = self._to_columns @ x
        y = columns[: len(self._upper)]
        counts = y.astype(np.int64).reshape(self._monitor.problem.allowed.shape)
        true_score = self._monitor.offer(plan_from(counts)) * SCALE
        if true_score == -np.inf:  # just over the shared budget, and so is all that includes it
            used = np.r_[x[: self._units], np.zeros(len(x) - self._units)]
            return self._add(used[None], np.array([used.sum() - 1]))

        cuts = self._cuts(y, self._lower)
        if len(broken := cuts[cuts.excess(columns) > TOLERANCE]):
            return self._add(broken.matrix @ self._to_columns, broken.limit)
        # Far homes: cuts that take this plan as given, and count only what is added to it.
        cuts = self._cuts(y, y)
        if len(broken := cuts[cuts.excess(columns) > TOLERANCE]):
            added = np.r_[1 - x[: self._units], np.ones(len(cuts))]
            limit = broken.limit - broken.matrix[:, : len(y)] @ y
            return self._add((broken.matrix @ self._to_columns).multiply(added), limit)
        # Paper rules with scarce lots: a cut for this very plan, which any change lifts.
        if x[self._units :].sum() > true_score + TOLERANCE * len(cuts):
            lift, used = self._ceilings.sum() - true_score, x[: self._units]
            row = np.r_[lift * (2 * used - 1), np.ones(len(cuts))]
            self._add(row[None], np.array([true_score + lift * used.sum()]))
        return None

    def _cuts(self, y: Floats, lower: Floats) -> Rows:
        return self._separator.cuts(y, lower, self._upper, self._shortest)

    def _add(self, matrix: Any, limit: Floats) -> None:
        from gurobipy import LinExpr

        rows = csr_array(matrix)
        for row, most in enumerate(limit.tolist()):
            entries = slice(*rows.indptr[row : row + 2])
            variables = [self._variables[n] for n in rows.indices[entries].tolist()]
            self._model.cbLazy(LinExpr(rows.data[entries].tolist(), variables) <= most)

    def _tighten(self, bound: float) -> None:
        report_bound(self._monitor, bound / SCALE)
