"""Section 4 of the paper: allocations y, assignments x, weighted distances l and scores f."""

import numpy as np
from numpy.typing import ArrayLike

from walkcore.model.arrays import Floats
from walkcore.model.evaluate import weighted_distances
from walkcore.model.problem import Plan, Problem, plan_from
from walkcore.model.score import CURVE_METRES, CURVE_POINTS, REACH_M, walk_score
from walkcore.solvers.assignment.choices import expand
from walkcore.solvers.assignment.visits import Visits
from walkcore.solvers.mip.program import Program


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
