"""Rows of the cut model, and those that every plan must obey.

Column `a * M + j` counts the amenities of category a on site j. One more column for each group of
homes holds its part of the score, and their sum is the objective.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.problem import Problem

SCALE = 100.0  # model units per point, to stay clear of the solvers' absolute tolerances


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
