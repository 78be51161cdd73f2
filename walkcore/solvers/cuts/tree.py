"""Branch and cut on HiGHS's simplex. It branches on how many of a category stand in a cluster.

HiGHS's own MILP solver would start a new tree after every round of cuts. This is one tree, whose
nodes inherit their parent's cuts and basis.

Forbidding one site moves its amenity next door and barely lowers the bound. Forbidding the whole
cluster does.
"""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from walkcore.arrays import Floats, Ints
from walkcore.errors import SolverError
from walkcore.model.problem import Problem, plan_from
from walkcore.model.score import REACH_M
from walkcore.solvers.cuts.relaxation import SCALE, Relaxation, Rows, Solution, count_rows, rules
from walkcore.solvers.cuts.separation import Separator
from walkcore.solvers.monitor import Monitor
from walkcore.solvers.score_state import ScoreState, empty_state
from walkcore.solvers.search import polish

# Cutting stops after so many rounds, or once cuts are broken by under this share of the gap.
ROOT_ROUNDS, ROOT_TAIL = 100, 0.03
NODE_ROUNDS, NODE_TAIL = 8, 0.1
NODES_PER_POLISH = 10
MOST_OPEN_ENTRIES = 40_000_000  # in the open nodes' rows; beyond it the search goes depth first

_TROUBLE = "HiGHS ran into numerical trouble. Try the method search."

SAMPLED_HOMES = 300
PRIOR_WEIGHT = 0.3  # of the first guess at a cluster's effect, against one measured branching


@dataclass(eq=False)
class _Node:
    bound: float
    lower: Floats
    upper: Floats
    rows: Rows
    basis: Any = None
    branch: Rows | None = None  # the row that sets it apart from its sibling
    branched_on: tuple[int, int, float] | None = None  # that branching's cluster, side and push
    y: Floats | None = field(default=None, init=False)  # the relaxation's plan, once solved

    def __lt__(self, other: "_Node") -> bool:
        return self.bound > other.bound


class Clusters:
    """Every cluster, from single sites to all of them, for each category."""

    def __init__(self, problem: Problem) -> None:
        members, apart = _nested_clusters(problem)
        self._columns = csr_array(kron(eye_array(len(problem.categories)), members, format="csr"))
        self._guess = np.outer(problem.rank_weight[:, 0], apart + 1e-3).ravel() + 1e-9
        # By side (0 down, 1 up): how far the bound fell, and how far the count was pushed.
        self._fall, self._push = np.zeros((2, 2, len(self._guess)))

    def choose(self, y: Floats) -> tuple[int, float] | None:
        """The cluster with a fractional count that promises most on both sides, and that count."""
        count = self._columns @ y
        push = np.array([count % 1, 1 - count % 1])
        fractional = push.min(axis=0) > 1e-5
        if not fractional.any():
            return None
        scale = (self._fall.sum(axis=1) + 1e-9) / ((self._push * self._guess).sum(axis=1) + 1e-9)
        guessed = PRIOR_WEIGHT * scale[:, None] * self._guess
        rate = (self._fall + guessed) / (self._push + PRIOR_WEIGHT)
        best = int(np.where(fractional, np.maximum(rate * push, 1e-9).prod(axis=0), -1).argmax())
        return best, float(count[best])

    def columns(self, cluster: int) -> Ints:
        first, end = self._columns.indptr[cluster : cluster + 2]
        return np.asarray(self._columns.indices[first:end], dtype=np.int64)

    def learn(self, cluster: int, side: int, push: float, fall: float) -> None:
        if np.isfinite(fall):
            self._fall[side, cluster] += max(fall, 0)
            self._push[side, cluster] += push


class Tree:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._problem = monitor, monitor.problem
        self._separator = Separator(self._problem)
        self._size, self._groups = self._separator.placements, self._separator.groups
        self._relaxation = Relaxation(np.r_[np.zeros(self._size), np.ones(self._groups)])
        self._best_first: list[_Node] = []
        self._depth_first: list[_Node] = []
        self._closed = -np.inf  # the highest bound of anything ruled out

    def search(self, most_nodes: float = np.inf) -> None:
        self._best_first.append(self._root())
        for number in itertools.count():
            if number >= most_nodes or self._monitor.should_stop:
                return
            node = self._depth_first.pop() if self._depth_first else heapq.heappop(self._best_first)
            if node.bound > self._cutoff:
                self._solve(node, is_root=number == 0)
            if node.y is not None and number + 1 < most_nodes:
                if number % NODES_PER_POLISH == 0 or number < 4:
                    self._monitor.offer(polish(self._state, self._rounded(node.y), number))
                self._open(list(self._children(node, node.y)), node)
            else:
                self._closed = max(self._closed, node.bound)
            self._report()
            if not self._best_first and not self._depth_first:
                return

    @property
    def _cutoff(self) -> float:
        return self._monitor.good_enough * SCALE

    @cached_property
    def _clusters(self) -> Clusters:
        return Clusters(self._problem)

    @cached_property
    def _state(self) -> ScoreState:
        return empty_state(self._problem)

    def _report(self, *bounds: float) -> None:
        waiting = [node.bound for node in (*self._best_first[:1], *self._depth_first)]
        highest = max(self._closed, -np.inf, *waiting, *bounds) / SCALE
        self._monitor.tighten(max(highest, self._monitor.score))

    def _root(self) -> _Node:
        upper = self._problem.most_on_site.ravel().astype(float)
        self._ceilings = self._separator.ceilings(self._separator.shortest(upper))
        rows = rules(self._problem, self._size + self._groups)
        return _Node(float(self._ceilings.sum()), np.zeros(self._size), upper, rows)

    def _solve(self, node: _Node, *, is_root: bool) -> None:
        """Lower the node's bound with cuts. Its `y` is set if it still needs branching."""
        relaxation, inherited = self._relaxation, node.bound
        shortest = self._separator.shortest(node.upper)
        relaxation.load(node.rows, *self._column_bounds(node), node.basis)
        if node.branch is not None:
            relaxation.add(node.branch)

        def cuts_at(y: Floats) -> Rows:
            return self._separator.cuts(y, node.lower, node.upper, shortest)

        # Cuts at a point between a good plan and the relaxation's keep the root from zigzagging.
        steady = first_guess(self._monitor) if is_root else None
        if steady is not None:
            relaxation.add(cuts_at(steady))
        most_rounds, tail = (ROOT_ROUNDS, ROOT_TAIL) if is_root else (NODE_ROUNDS, NODE_TAIL)
        for round_number in itertools.count():
            solution = relaxation.solve(self._monitor.seconds_left, self._cutoff)
            if is_root and round_number == 0 and solution.bound == -np.inf:
                raise SolverError(_TROUBLE)  # some plan always exists, so this would be no proof
            node.bound, columns = min(node.bound, solution.bound), solution.columns
            if is_root:
                self._monitor.measure(self._size + self._groups, len(relaxation.rows))
                self._report(node.bound)
            if node.bound <= self._cutoff or self._monitor.should_stop:
                break
            if columns is None:
                raise SolverError(_TROUBLE)
            y = np.clip(columns[: self._size], node.lower, node.upper)
            is_whole = np.abs(y - y.round()).max() < 1e-6
            if is_whole:
                self._monitor.offer(plan_from(self._counts(y.round())))
                if node.bound <= self._cutoff:
                    break
            self._fix_by_reduced_cost(node, solution)

            cuts = cuts_at(y)
            excess = cuts.excess(columns)
            broken = np.maximum(excess, 0).sum()
            gap = node.bound - max(self._cutoff, node.bound - broken - SCALE)
            spent = broken < tail * gap or round_number >= most_rounds
            if broken < 1e-5 or (spent and (not is_whole or round_number >= 10 * most_rounds)):
                relaxation.drop_slack_cuts(columns, 0)
                node.y, node.rows, node.basis = y, relaxation.rows, relaxation.basis()
                break
            if is_root or round_number % 3 == 2:
                relaxation.drop_slack_cuts(columns, 0.3 * gap / self._groups)
            least = 0.3 * broken / self._groups
            cuts = cuts[excess > least]
            if steady is not None:
                steady = np.clip((steady + y) / 2, node.lower, node.upper)
                steadier = cuts_at(steady)
                cuts += steadier[steadier.excess(columns) > least]
            relaxation.add(cuts)  # in one call, as each copies the matrix while it holds the GIL
        if node.branched_on is not None:
            self._clusters.learn(*node.branched_on, inherited - max(node.bound, self._cutoff))

    def _column_bounds(self, node: _Node) -> tuple[Floats, Floats]:
        lower = np.concatenate([node.lower, np.zeros(self._groups)])
        return lower, np.concatenate([node.upper, self._ceilings])

    def _fix_by_reduced_cost(self, node: _Node, solution: Solution) -> None:
        """Rule out the values that would pull the bound below the cutoff."""
        reduced = solution.reduced[: self._size]
        room = np.floor((solution.bound - self._cutoff) / np.maximum(np.abs(reduced), 1e-12))
        lower = np.where(reduced > 0, np.maximum(node.lower, node.upper - room), node.lower)
        upper = np.where(reduced < 0, np.minimum(node.upper, node.lower + room), node.upper)
        if (upper - lower < node.upper - node.lower).any():
            node.lower, node.upper = lower, upper
            self._closed = max(self._closed, self._cutoff)
            self._relaxation.restrict(*self._column_bounds(node))

    def _children(self, node: _Node, y: Floats) -> Iterator[_Node]:
        cluster = None
        if choice := self._clusters.choose(y):
            cluster, count = choice
            columns = self._clusters.columns(cluster)
        elif len(free := np.flatnonzero(node.upper > node.lower)):
            # A whole plan that the cuts overrate. They become exact as its placements are fixed.
            columns = free[[np.argmax(y[free] - node.lower[free])]]
            count = max(y[columns[0]].round() - 0.5, node.lower[columns[0]] + 0.5)
        else:
            return  # just one plan is left, and it has been scored
        columns = columns[node.upper[columns] > 0]
        free = columns[node.upper[columns] > node.lower[columns]]
        for side, push in enumerate((count % 1, 1 - count % 1)):
            child = replace(node, lower=node.lower.copy(), upper=node.upper.copy(), branch=None)
            child.branched_on = None if cluster is None else (cluster, side, push)
            limit = count // 1 + side
            extra = limit - node.lower[columns].sum()
            if side == 0:
                child.upper[free] = np.minimum(node.upper[free], node.lower[free] + extra)
            elif len(free) == 1:
                child.lower[free] += extra
            if len(free) > 1 and extra > 0:
                width = self._size + self._groups
                child.branch = count_rows(columns[None], np.array([limit]), width, 1 - 2 * side)
            yield child

    def _open(self, children: list[_Node], parent: _Node) -> None:
        entries = parent.rows.matrix.nnz + 2 * self._size
        if self._depth_first or len(self._best_first) * entries > MOST_OPEN_ENTRIES:
            self._depth_first += children
        else:
            for child in children:
                heapq.heappush(self._best_first, child)

    def _counts(self, y: Floats) -> Ints:
        return y.astype(np.int64).reshape(self._problem.allowed.shape)

    def _rounded(self, y: Floats) -> Ints:
        """The placements that the relaxation is surest of, as far as they fit."""
        counts = self._counts(np.zeros(self._size))
        left, free = self._problem.budget.copy(), self._problem.capacity.copy()
        cost, fund = self._state.cost, self._problem.fund
        for column in np.argsort(-y)[: np.count_nonzero(y > 0.3)]:
            a, j = divmod(column, len(free))
            counts[a, j] = min(max(1, round(y[column])), left[a], free[j])
            if cost[a, j]:
                counts[a, j] = min(counts[a, j], fund // cost[a, j])
                fund -= counts[a, j] * cost[a, j]
            left[a] -= counts[a, j]
            free[j] -= counts[a, j]
        return counts


def first_guess(monitor: Monitor) -> Floats:
    """The starting plan as columns; without one, each budget spread evenly."""
    problem = monitor.problem
    if monitor.plan is not None:
        return problem.counts(monitor.plan).ravel().astype(float)
    room = problem.most_on_site
    share = np.minimum(problem.budget / np.maximum(room.sum(axis=1), 1), 1)
    return np.asarray(room * share[:, None]).ravel()


def _nested_clusters(problem: Problem) -> tuple[csr_array, Floats]:
    """Each cluster's sites, and how unlike the next cluster it is.

    Sites are alike when the homes' walks to them are, so this needs no geometry.
    """
    from scipy.cluster.hierarchy import linkage  # slow to load, and most processes never branch
    from scipy.spatial.distance import pdist

    walks, sites = problem.walks, len(problem.capacity)
    every = max(1, walks.homes // SAMPLED_HOMES)
    sampled = walks.home % every == 0
    weight = problem.home_weight[::every]
    metres = np.full((sites, len(weight)), REACH_M)
    metres[walks.place[sampled], walks.home[sampled] // every] = walks.metres[sampled]

    members, apart = [[site] for site in range(sites)], np.zeros(2 * sites - 1)
    profiles = np.minimum(metres, REACH_M) * np.sqrt(weight)
    for one, other, distance, _ in linkage(pdist(profiles), "average") if sites > 1 else ():
        members.append(members[int(one)] + members[int(other)])
        apart[[int(one), int(other), len(members) - 1]] = distance
    starts = np.cumsum([0, *map(len, members)])
    entries = (np.ones(starts[-1]), np.concatenate(members), starts)
    return csr_array(entries, shape=(len(members), sites)), apart
