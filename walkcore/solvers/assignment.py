"""The paper's MILP (section 4), with a variable for each home, location and rank."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from walkcore.arrays import Bools, Floats, Ints
from walkcore.model.evaluate import weighted_distances
from walkcore.model.problem import Plan, Problem, plan_from
from walkcore.model.score import CURVE_METRES, CURVE_POINTS, REACH_M, walk_score
from walkcore.network.tables import ranges
from walkcore.solvers.availability import require_memory
from walkcore.solvers.mip import Entries, Program, mps, solve_on_gurobi, solve_on_highs
from walkcore.solvers.monitor import Monitor

# Building, presolve and the root of the search on HiGHS.
BYTES_PER_VARIABLE = 7000

EXISTING = -1


def solve_assignment(monitor: Monitor, solver: Literal["highs", "gurobi"]) -> None:
    check_size(monitor.problem)
    {"highs": solve_on_highs, "gurobi": solve_on_gurobi}[solver](
        monitor, AssignmentModel(monitor.problem)
    )


def assignment_mps(problem: Problem) -> bytes:
    """The complete model as an MPS file."""
    check_size(problem)
    return mps(AssignmentModel(problem).program)


def count_assignments(problem: Problem) -> int:
    """The x variables, which are nearly all of the model."""
    each = (list_choices(problem, a) for a in np.flatnonzero(problem.depth).tolist())
    return sum(int(choices.fillable[choices.home].sum()) for choices in each)


def check_size(problem: Problem) -> None:
    variables = count_assignments(problem)
    model = f"The assignment model would have over {variables:,} variables"
    require_memory(model, variables * BYTES_PER_VARIABLE)


class AssignmentModel:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.program = program = Program()
        self.homes = np.arange(len(problem.home_weight))
        room = problem.most_on_site
        category, site = expand(np.full(len(room), room.shape[1]))
        self.y = program.add_variables("y", category, site, upper=room.ravel()).reshape(room.shape)
        self.distance = program.add_variables("l", self.homes, upper=np.inf, integer=False)
        self.score = program.add_variables(
            "f", self.homes, upper=CURVE_POINTS[0], integer=False, gain=problem.home_weight
        )

        self._keep_to_limits()
        counted = np.flatnonzero(problem.depth).tolist()
        self.visits = [Visits(program, problem, a, self.y[a]) for a in counted]
        self._weigh_distances()
        self._follow_the_curve()

    def plan(self, values: ArrayLike) -> Plan:
        return plan_from(np.rint(np.asarray(values)[self.y]).astype(np.int64))

    def values(self, plan: Plan) -> Floats:
        values = np.zeros(self.program.size[0])
        values[self.y] = counts = self.problem.counts(plan)
        for visits in self.visits:
            values[visits.taken(counts[visits.a])] = 1
        values[self.distance] = metres = weighted_distances(self.problem, plan)
        values[self.score] = walk_score(metres)
        beyond = metres[:, None] - self.breaks
        values[self.along] = np.clip(beyond[:, :-1], 0, np.diff(self.breaks))
        values[self.past] = beyond[:, 1:-1] > 0
        return values

    def _keep_to_limits(self) -> None:
        problem, add_rows, y = self.problem, self.program.add_rows, self.y
        category, site = np.arange(len(problem.budget))[:, None], np.arange(len(problem.capacity))
        add_rows("budget", len(problem.budget), (category, y, 1.0), limit=problem.budget)
        if problem.cost is not None:
            unit = problem.cost.max(initial=1)
            add_rows("shared", 1, (0, y, problem.cost / unit), limit=problem.fund / unit)
        add_rows("capacity", len(problem.capacity), (site, y, 1.0), limit=problem.capacity)
        if problem.place_all:
            add_rows("all", 1, (0, y, 1.0), limit=problem.must_place, equal=True)

    def _weigh_distances(self) -> None:
        self.program.add_rows(
            "distance",
            len(self.homes),
            (self.homes, self.distance, -1.0),
            *(entries for visits in self.visits for entries in visits.weighted_walks()),
            limit=-np.sum([visits.unfillable_metres() for visits in self.visits], axis=0),
            equal=True,
        )

    def _follow_the_curve(self) -> None:
        """The incremental form: l runs `along` each piece, and only once `past` the one before."""
        program, homes = self.program, len(self.homes)
        longest = max(visits.choices.metres.max(initial=0) for visits in self.visits)
        self.breaks = np.array([*CURVE_METRES, longest] if longest > REACH_M else CURVE_METRES)
        length = np.diff(self.breaks)
        slope = np.diff(walk_score(self.breaks)) / length
        home, piece = expand(np.full(homes, len(length)))
        along = program.add_variables("along", home, piece, upper=length[piece], integer=False)
        past = program.add_variables("past", *expand(np.full(homes, len(length) - 1)))
        self.along, self.past = along.reshape(homes, -1), past.reshape(homes, -1)

        program.add_rows(
            "pieces", homes, (home, along, 1.0), (self.homes, self.distance, -1.0), equal=True
        )
        program.add_rows(
            "score",
            homes,
            (self.homes, self.score, 1.0),
            (home, along, -slope[piece]),
            limit=CURVE_POINTS[0],
            equal=True,
        )
        row = np.arange(len(past)).reshape(homes, -1)
        before, after = self.along[:, :-1], self.along[:, 1:]
        program.add_rows("finish", row.size, (row, self.past, length[:-1]), (row, before, -1.0))
        program.add_rows("enter", row.size, (row, after, 1.0), (row, self.past, -length[1:]))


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


@dataclass(frozen=True, eq=False)
class Choices:
    """C pairs of a home and a location, by home and then nearest first."""

    home: Ints  # (C,)
    site: Ints  # (C,), or EXISTING
    metres: Floats  # (C,)
    existing: Ints  # (N,) ranks that are filled today
    sure: Ints  # (N,) ranks that every plan fills
    fillable: Ints  # (N,) ranks that some plan may fill: the paper's P^Y

    @property
    def far(self) -> Bools:
        """(N,) homes with a location that is farther than an unfilled rank counts."""
        return np.bincount(self.home[self.metres > REACH_M], minlength=len(self.sure)) > 0


def list_choices(problem: Problem, a: int) -> Choices:
    walks, depth, room = problem.walks, problem.depth[a], problem.most_on_site[a]
    today = problem.existing[a, :, :depth]
    # Planner rules store an unfilled rank as 2,400 m, and paper rules as infinity.
    filled = today < (np.inf if problem.place_all else REACH_M)
    existing = filled.sum(axis=1)

    usable = room[walks.place] > 0
    new_home, new_site = walks.home[usable], walks.place[usable]
    reached = np.bincount(new_home, room[new_site], walks.homes).astype(np.int64)
    fewest = np.maximum(problem.fewest[a] - (room.sum() - reached), 0)
    most = np.minimum(problem.budget[a], reached)

    home = np.append(np.nonzero(filled)[0], new_home)
    site = np.append(np.full(existing.sum(), EXISTING), new_site)
    metres = np.append(today[filled], walks.metres[usable])
    order = np.lexsort((metres, home))
    return Choices(
        home=home[order],
        site=site[order],
        metres=metres[order],
        existing=existing,
        sure=np.minimum(existing + fewest, depth),
        fillable=np.minimum(existing + most, depth),
    )


def expand(lengths: Ints) -> tuple[Ints, Ints]:
    """Every (n, offset) with `offset < lengths[n]`, in order."""
    return ranges(np.zeros_like(lengths), lengths)


def firsts(lengths: Ints) -> Ints:
    """Where each run starts when runs of these lengths are laid end to end."""
    return np.cumsum(lengths) - lengths
