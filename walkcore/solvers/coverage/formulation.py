"""What the exact models share: placements, the needs that they meet, and the groups that have them.

A need is a category and a set of sites, of which one must take it. A group is covered when all its
needs are met. Groups often share a need, so each is stated once.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, vstack

from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.problem import Plan, Problem
from walkcore.solvers.coverage.groups import distinct_rows, groups_of


class Covering:
    """Shapes are in P placements, D needs and G groups."""

    def __init__(self, problem: Problem) -> None:
        self.problem, groups = problem, groups_of(problem)
        lacked, group = np.nonzero(groups.lacks)
        sites = groups.near[group].tocoo()
        row, site = sites.coords
        usable = groups.room[lacked[row], site]
        row, site = row[usable], site[usable]
        columns, column = np.unique(lacked[row] * groups.room.shape[1] + site, return_inverse=True)
        met_by = csr_array((np.ones(len(row)), (row, column)), shape=(len(group), len(columns)))
        first, need = distinct_rows(met_by)
        needs = csr_array((np.ones(len(need)), (group, need)), (len(groups.weight), len(first)))
        distinct, same = distinct_rows(needs)

        self.today = groups.today
        self.category, self.site = np.divmod(columns, groups.room.shape[1])  # (P,)
        self.met_by: csr_array = met_by[first]  # (D, P)
        self.needs: csr_array = needs[distinct]  # (G, D)
        self.weight: Floats = np.bincount(same, groups.weight, len(distinct)).astype(float)  # (G,)

    def limits(self) -> tuple[csr_array, Ints]:
        """Rows over the placements and the most that each may come to: budgets and capacities."""
        problem, count = self.problem, len(self.site)
        ones, every = np.ones(count, dtype=np.int64), np.arange(count)
        rows = [
            csr_array((ones, (self.category, every)), (len(problem.budget), count)),
            csr_array((ones, (self.site, every)), (len(problem.capacity), count)),
        ]
        most = np.r_[problem.budget, problem.capacity]
        if problem.cost is not None:
            rows.append(csr_array(problem.cost[self.category, self.site][None]))
            most = np.r_[most, problem.fund]
        matrix = vstack(rows, format="csr")
        can_bind = np.flatnonzero(matrix.astype(float).sum(axis=1) > most)
        return matrix[can_bind], most[can_bind]

    def plan(self, chosen: Bools) -> Plan:
        return tuple(zip(self.category[chosen].tolist(), self.site[chosen].tolist(), strict=True))

    def state(self, plan: Plan) -> tuple[Bools, Bools, Bools]:
        """Under a plan: the placements made, the needs met and the groups covered."""
        chosen = self.problem.counts(plan)[self.category, self.site] > 0
        met = self.met_by @ chosen > 0
        return chosen, met, self.needs @ ~met == 0


def entries_by_row(matrix: csr_array) -> Iterator[tuple[list[int], list[int]]]:
    """Each row's columns and whole coefficients."""
    for start, end in pairwise(matrix.indptr.tolist()):
        yield matrix.indices[start:end].tolist(), matrix.data[start:end].astype(np.int64).tolist()
