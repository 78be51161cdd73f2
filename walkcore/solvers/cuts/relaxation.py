"""The rows of the cut model, and its linear relaxation on HiGHS, kept warm between rounds.

Column `a * M + j` counts the amenities of category a on site j. One more column for each group of
homes holds its part of the score, and their sum is the objective.
"""

from dataclasses import dataclass
from typing import Any, Self

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from walkcore.arrays import Bools, Floats, Ints
from walkcore.model.problem import Problem

SCALE = 100.0  # model units per point, to stay clear of the solvers' absolute tolerances

_STATUS = highspy.HighsModelStatus
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which is quick to set up
    "simplex_scale_strategy": 0,
}


@dataclass(frozen=True, eq=False)
class Rows:
    """`matrix @ columns <= limit`. A rule must stay; a cut may go when it is slack."""

    matrix: csr_array
    limit: Floats
    is_rule: Bools

    def __len__(self) -> int:
        return len(self.limit)

    def __add__(self, other: Self) -> Self:
        return type(self)(
            vstack([self.matrix, other.matrix], format="csr"),
            np.concatenate([self.limit, other.limit]),
            np.concatenate([self.is_rule, other.is_rule]),
        )

    def __getitem__(self, keep: Bools) -> Self:
        return type(self)(self.matrix[np.flatnonzero(keep)], self.limit[keep], self.is_rule[keep])

    def excess(self, columns: Floats) -> Floats:
        """By how much each row is broken; negative where it is slack."""
        return np.asarray(self.matrix @ columns - self.limit)


def rules(problem: Problem, width: int) -> Rows:
    """The budgets, the capacities that can bind, and under paper rules the number to place."""
    column = np.arange(problem.allowed.size).reshape(problem.allowed.shape)
    contested = problem.most_on_site.sum(axis=0) > problem.capacity
    budgets = count_rows(column, problem.budget, width)
    capacities = count_rows(column.T[contested], problem.capacity[contested], width)
    all_placed = count_rows(column.reshape(1, -1), np.array([problem.must_place]), width, sign=-1)
    rows = budgets + capacities + all_placed
    if problem.cost is None:
        return rows
    unit = max(int(problem.cost.max(initial=0)), 1)
    shared = np.r_[problem.cost.ravel() / unit, np.zeros(width - problem.cost.size)]
    return rows + Rows(csr_array(shared[None]), np.array([problem.fund / unit]), np.ones(1, bool))


def count_rows(columns: Ints, count: Ints | Floats, width: int, sign: int = 1) -> Rows:
    """Each row of `columns` adds up to at most its count; with `sign` -1, to at least that."""
    height, each = columns.shape
    entries = (np.full(columns.size, float(sign)), columns.ravel(), np.arange(height + 1) * each)
    matrix = csr_array(entries, shape=(height, width))
    return Rows(matrix, sign * count.astype(float), np.ones(height, dtype=bool))


@dataclass(frozen=True, eq=False)
class Solution:
    columns: Floats | None
    bound: float  # from the duals, so it holds whatever the solver's tolerances
    reduced: Floats  # what each column adds to that bound, per unit


class Relaxation:
    """Maximises `objective @ columns`."""

    def __init__(self, objective: Floats) -> None:
        self._objective = objective
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def load(self, rows: Rows, lower: Floats, upper: Floats, basis: Any = None) -> None:
        self.rows, self._lower, self._upper = rows, lower, upper
        matrix, (height, width) = rows.matrix, rows.matrix.shape
        self._highs.passModel(
            width, height, matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize,
            0.0, -self._objective, lower, upper, np.full(height, -np.inf), rows.limit,
            matrix.indptr, matrix.indices, matrix.data, np.zeros(width, np.int32),
        )  # fmt: skip
        if basis is not None:
            self._highs.setBasis(basis)

    def add(self, rows: Rows) -> None:
        matrix, height = rows.matrix, len(rows)
        self._highs.addRows(
            height, np.full(height, -np.inf), rows.limit,
            matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data,
        )  # fmt: skip
        self.rows += rows

    def restrict(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._lower, self._upper = lower, upper

    def drop_slack_cuts(self, columns: Floats, slack: float) -> None:
        drop = ~self.rows.is_rule & (self.rows.excess(columns) < -max(slack, 1e-6))
        self._highs.deleteRows(int(drop.sum()), np.flatnonzero(drop).astype(np.int32))
        self.rows = self.rows[~drop]

    def basis(self) -> Any:
        return self._highs.getBasis()

    def solve(self, seconds: float, cutoff: float) -> Solution:
        """It gives up early, without columns, when time is up or the bound falls to `cutoff`."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        solution = self._run(cutoff - 1e-6)
        out_of_time = self._highs.getModelStatus() == _STATUS.kTimeLimit
        if solution.columns is None and solution.bound > cutoff and not out_of_time:
            self._highs.clearSolver()  # the warm start ran into numerical trouble
            solution = self._run(-np.inf)
        return solution

    def _run(self, cutoff: float) -> Solution:
        self._highs.setOptionValue("objective_bound", -cutoff)
        self._highs.run()
        status, found = self._highs.getModelStatus(), self._highs.getSolution()
        if status == _STATUS.kInfeasible:
            return Solution(None, -np.inf, self._objective)
        prices = (
            np.maximum(-np.array(found.row_dual), 0) if found.dual_valid else 0 * self.rows.limit
        )
        reduced = self._objective - prices @ self.rows.matrix
        bound = prices @ self.rows.limit + reduced @ np.where(reduced > 0, self._upper, self._lower)
        columns = np.array(found.col_value) if status == _STATUS.kOptimal else None
        return Solution(columns, float(bound), reduced)
