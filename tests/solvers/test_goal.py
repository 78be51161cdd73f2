from dataclasses import replace

import numpy as np
import pytest

from tests.toy import AREA, toy
from walkcore import Scenario
from walkcore.model.problem import make_problem
from walkcore.solvers import Solved, goal
from walkcore.solvers.method import Method


@pytest.mark.parametrize("objective", ["score", "coverage"])
@pytest.mark.parametrize(
    ("target", "sites", "ending"),
    [(35, [2], "fewest"), (65, [1, 2], "reached"), (95, [0, 1, 2, 3], "reached")],
)
def test_a_plan_that_time_left_too_large_is_cut_at_the_target(
    objective, target, sites, ending, monkeypatch
):
    instance = toy(2400 * (1 - np.eye(4)), rules="planner", people=[20, 30, 40, 10])
    scenario = Scenario(AREA, categories=["grocery"], objective=objective, target=target)
    everywhere = Solved(tuple((0, j) for j in range(4)), 100.0, "search", None, (0, 0), 0.0)
    late = replace(everywhere, stopped="time limit", goal="reached")
    monkeypatch.setattr(goal._Seeker, "run", lambda _: late)
    found = goal.seek(make_problem(instance, scenario), target, Method())
    assert (sorted(j for _, j in found.plan), found.goal) == (sites, ending)
    assert found.bound == (100 if len(sites) == 4 else None)


def test_part_of_a_finished_plan_is_preferred_to_a_larger_hurried_one(monkeypatch):
    instance = toy(2400 * (1 - np.eye(6)), rules="planner", people=[40, 30, 10, 10, 5, 5])
    problem = make_problem(instance, Scenario(AREA, categories=["grocery"], target=55))

    def on(*sites, stopped=None):
        return Solved(tuple((0, j) for j in sites), None, "search", stopped, (0, 0), 0.0)

    attempts = iter([on(0, 1, 2, 3, 4), on(0, 2, 3, stopped="time limit")])
    monkeypatch.setattr(goal, "solve", lambda *_, **__: next(attempts, on()))
    found = goal._Seeker(problem, 55, Method(), None, None, {})._fewest(on(*range(6)))
    assert (found.plan, found.goal) == (((0, 0), (0, 1)), "reached")
