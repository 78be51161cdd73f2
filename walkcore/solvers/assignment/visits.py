"""One category's assignment variables, x, and the constraints on them."""

import numpy as np

from walkcore.model.arrays import Floats, Ints
from walkcore.model.problem import Problem
from walkcore.model.score import REACH_M
from walkcore.solvers.assignment.choices import EXISTING, expand, firsts, list_choices
from walkcore.solvers.mip.program import Entries, Program


class Visits:
    """`x[n]` is 1 if the home of `choice[n]` goes there for its amenity of `rank[n]`."""

    def __init__(self, program: Program, problem: Problem, a: int, y: Ints) -> None:
        self.program, self.a, self.y = program, a, y
        self.weight, self.budget = problem.rank_weight[a], problem.budget[a]
        self.choices = choices = list_choices(problem, a)

        self.choice, self.rank = expand(choices.fillable[choices.home])
        self.home, self.site = choices.home[self.choice], choices.site[self.choice]
        # Existing amenities are numbered on from the sites, by their place in the home's list.
        place = np.arange(len(choices.home)) - np.searchsorted(choices.home, choices.home)
        location = np.where(choices.site == EXISTING, len(y) + place, choices.site)
        self.x = program.add_variables(f"x{a}", self.home, location[self.choice], self.rank)

        # A dummy amenity at 2,400 m for each rank that only some plans fill.
        self.dummy_home, offset = expand(choices.fillable - choices.sure)
        self.dummy_rank = choices.sure[self.dummy_home] + offset
        self.dummy = program.add_variables(f"dummy{a}", self.dummy_home, self.dummy_rank)

        self._fill_each_rank_once()
        if problem.depth[a] > 1:
            self._visit_each_amenity_once()
        self._allocate_before_assigning()
        self._use_dummies_last()

    def weighted_walks(self) -> list[Entries]:
        """The category's terms in each home's weighted distance."""
        return [
            (self.home, self.x, self.weight[self.rank] * self.choices.metres[self.choice]),
            (self.dummy_home, self.dummy, self.weight[self.dummy_rank] * REACH_M),
        ]

    def unfillable_metres(self) -> Floats:
        """(N,) what the ranks that no plan fills add to it."""
        unfillable = np.arange(len(self.weight)) >= self.choices.fillable[:, None]
        return np.asarray(unfillable @ self.weight * REACH_M)

    def taken(self, count: Ints) -> Ints:
        """The columns that are 1 when site j gets `count[j]` new amenities."""
        choices = self.choices
        amenities = np.where(choices.site == EXISTING, 1, count[choices.site])
        choice = np.repeat(np.arange(len(amenities)), amenities)
        filled = np.bincount(choices.home[choice], minlength=len(choices.sure))
        home, rank = expand(filled)
        visits = firsts(choices.fillable[choices.home])[choice] + rank
        dummies = self.dummy_rank >= filled[self.dummy_home]
        return np.append(self.x[visits[rank < choices.fillable[home]]], self.dummy[dummies])

    def _fill_each_rank_once(self) -> None:
        first = firsts(self.choices.fillable)
        self.program.add_rows(
            f"fill{self.a}",
            self.choices.fillable.sum(),
            (first[self.home] + self.rank, self.x, 1.0),
            (first[self.dummy_home] + self.dummy_rank, self.dummy, 1.0),
            limit=1.0,
            equal=True,
        )

    def _visit_each_amenity_once(self) -> None:
        """Over its ranks, a home uses an existing amenity once, and a site y times at most."""
        site = self.choices.site
        new = np.flatnonzero(site != EXISTING)
        self.program.add_rows(
            f"once{self.a}",
            len(site),
            (self.choice, self.x, 1.0),
            (new, self.y[site[new]], -1.0),
            limit=np.where(site == EXISTING, 1.0, 0.0),
        )

    def _allocate_before_assigning(self) -> None:
        new = np.flatnonzero(self.site != EXISTING)
        row = np.arange(len(new))
        self.program.add_rows(
            f"open{self.a}", len(new), (row, self.x[new], 1.0), (row, self.y[self.site[new]], -1.0)
        )

    def _use_dummies_last(self) -> None:
        """A dummy may take rank p only if at most p amenities are in the home's reach.

        Otherwise a home would prefer it to a real amenity beyond 2,400 m.
        """
        choices = self.choices
        tempting = np.flatnonzero(choices.far[self.dummy_home])
        home = self.dummy_home[tempting]
        most_new = self.dummy_rank[tempting] - choices.existing[home]

        new = choices.site != EXISTING
        reached = np.bincount(choices.home[new], minlength=len(choices.sure))
        row, offset = expand(reached[home])
        site = choices.site[new][firsts(reached)[home[row]] + offset]
        self.program.add_rows(
            f"last{self.a}",
            len(tempting),
            (row, self.y[site], 1.0),
            (np.arange(len(tempting)), self.dummy[tempting], self.budget - most_new),
            limit=self.budget,
        )
