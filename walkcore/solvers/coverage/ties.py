"""Among plans of the same coverage, one with a high score. It is a search, and proves nothing."""

import random
from collections import Counter

import numpy as np

from walkcore.model.evaluate import coverage
from walkcore.model.problem import Plan, Problem
from walkcore.solvers import search
from walkcore.solvers.coverage.state import add, cover_with, plan_on, refresh, remove
from walkcore.solvers.greedy import greedy
from walkcore.solvers.monitor import Stop
from walkcore.solvers.score_state import TIE, empty_state, fitting, gains, place

ROUNDS = 60
WORK = search.WORK // 2  # that the rounds may take
MOST_REMOVED = 4
MOST_PASSES = 3


def with_high_score(problem: Problem, plan: Plan, stop: Stop) -> Plan:
    """A plan that covers no less, with the rest of the budget spent on the score."""
    covered = coverage(problem, plan)
    # Where coverage comes free, the answer is the score's own plan.
    if coverage(problem, greedy(problem, stop)) >= covered:
        by_score = search.search(problem, stop)
        if coverage(problem, by_score) >= covered:
            return by_score
    draft = _Draft(problem, plan)
    draft.fill()
    draft.settle(stop)
    settled = plan_on(draft.cover)
    draft.shake(stop)
    if plan_on(draft.cover) != settled:
        draft.settle(stop)
    return plan_on(draft.cover)


class _Draft:
    """One plan in both states. Coverage comes first in every choice, and the score second."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.cover, self.state = cover_with(problem), empty_state(problem)
        self._is_shared = problem.cost is not None
        self._become(plan)

    def fill(self) -> list[tuple[int, int]]:
        added = []
        while (best := self._best(np.flatnonzero(self.cover.left > 0).tolist())) is not None:
            self._put(*best)
            added.append(best)
        return added

    def settle(self, stop: Stop) -> None:
        """Move each placement to its best site, until none moves."""
        for _ in range(MOST_PASSES):
            before = plan_on(self.cover)
            for placement in before:
                if stop.is_due(int(self.state.work[0])):
                    return
                self._move(*placement)
            self.fill()
            if plan_on(self.cover) == before:
                return

    def shake(self, stop: Stop) -> None:
        """Change a few placements together, as they compete for lots, and keep what is better."""
        chance, end = random.Random(0), int(self.state.work[0]) + WORK
        best, covered, scored = plan_on(self.cover), *self._totals()
        tried: set[object] = set()
        for _ in range(min(ROUNDS, 2 * len(best) ** 2) if len(best) > 1 else 0):
            if self.state.work[0] > end or stop.is_due(int(self.state.work[0])):
                return
            some = chance.sample(best, min(chance.randint(2, MOST_REMOVED), len(best)))
            if chance.randrange(3) or not self._exchange(*some[:2]):
                if (attempt := (best, *some)) in tried:
                    continue
                tried.add(attempt)
                self._rebuild(some)
            covers, scores = self._totals()
            if covers > covered + TIE or (covers >= covered - TIE and scores > scored + TIE):
                best, covered, scored = plan_on(self.cover), max(covers, covered), scores
            self._become(best)

    def _exchange(self, one: tuple[int, int], other: tuple[int, int]) -> bool:
        """Give each the other's site, if they differ and fit."""
        (a, j), (b, k), cost, room = one, other, self.cover.cost, self.cover.room
        dearer_by = cost[a, k] + cost[b, j] - cost[one] - cost[other]
        if a == b or not (room[a, k] and room[b, j]) or dearer_by > self.cover.fund[0]:
            return False
        self._take(a, j)
        self._take(b, k)
        self._put(a, k)
        self._put(b, j)
        return True

    def _rebuild(self, some: list[tuple[int, int]]) -> None:
        """The first goes where the score wants it, and the others make up for that."""
        for placement in some:
            self._take(*placement)
        added = []
        for position, (a, _) in enumerate(some):
            if (best := self._best([a], by_score=not position)) is not None:
                self._put(*best)
                added.append(best)
        for placement in (added + self.fill())[:-1]:
            self._move(*placement)

    def _move(self, a: int, j: int) -> None:
        self._take(a, j)
        options = np.flatnonzero(self.cover.left > 0).tolist() if self._is_shared else [a]
        if (best := self._best(options)) is not None:
            self._put(*best)

    def _best(self, categories: list[int], *, by_score: bool = False) -> tuple[int, int] | None:
        """The placement that adds most coverage, and of those most score; None if none adds any."""
        best, most_covers, most_scores = None, 0, TIE
        for a in categories:
            if not len(sites := np.flatnonzero(fitting(self.state, a))):
                continue
            refresh(self.cover, a)
            covers = np.zeros_like(sites) if by_score else self.cover.gain[a, sites]
            top = int(covers.max())
            sites = sites[covers >= top - TIE]
            scores = gains(self.state, a)[sites]
            is_first = top > most_covers + TIE or (best is None and top > 0)
            if is_first or (top >= most_covers - TIE and scores.max() > most_scores):
                best, most_covers, most_scores = (a, int(sites[scores.argmax()])), top, scores.max()
        return best

    def _totals(self) -> tuple[int, int]:
        return int(self.cover.total[0]), int(self.state.total[0])

    def _become(self, plan: Plan) -> None:
        now, wanted = Counter(plan_on(self.cover)), Counter(plan)
        for placement in (now - wanted).elements():
            self._take(*placement)
        for placement in (wanted - now).elements():
            self._put(*placement)

    def _put(self, a: int, j: int) -> None:
        add(self.cover, a, j)
        place(self.state, a, j, 1)

    def _take(self, a: int, j: int) -> None:
        remove(self.cover, a, j)
        place(self.state, a, j, -1)
