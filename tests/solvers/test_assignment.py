"""The assignment model. The cases and checks at the top serve the CP model's tests too."""

import dataclasses
import functools
from types import SimpleNamespace

import highspy
import numpy as np
import pandas as pd
import psutil
import pytest

from tests.toy import AREA, Plain, dense, random_case, toy
from walkcore.errors import SolverError
from walkcore.model.distances import Distances
from walkcore.model.evaluate import score
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers.assignment import assignment_mps, memory, solve_assignment
from walkcore.solvers.assignment.formulation import AssignmentModel
from walkcore.solvers.assignment.size import count_assignments
from walkcore.solvers.greedy import greedy
from walkcore.solvers.monitor import ROUNDING, Limits, Monitor

NO = np.inf


def made(to_sites, existing=None, *, rules="paper", people=None, capacity=None, lots=None, **asked):
    instance = toy(to_sites, existing, rules=rules, people=people, capacity=capacity, area_m2=lots)
    return instance, Scenario(AREA, rules=rules, **asked)


HAND_MADE = {
    "beyond 1,800 m": made([[1700, 2350, 2300], [2390, 1500, 2200]], rules="planner", k=1),
    "beyond 2,400 m": made([[300, 5000, 2600], [4000, 900, 3100], [2500, 2500, 2500]], k=1),
    "a far amenity counts its true distance": made(
        [[3000, 3500]], {"grocery": [[100]]}, k={"restaurant": 2}
    ),
    "a far existing amenity takes the first rank": made(
        [[200, NO], [NO, 300]], {"restaurant": [[3900], [2900]]}, k={"restaurant": 1}
    ),
    "scarce capacity": made([[200, 3000], [2900, 500]], capacity=[1, 2], k=2),
    "restaurants share a lot": made([[50, 900]], capacity=[3, 3], k={"restaurant": 3}),
    "a home reaches nothing": made([[NO, NO], [400, 700]], capacity=[2, 2], k=1),
    "a home reaches some sites": made([[NO, 3300, 100], [600, NO, 2700]], k=1),
    "nobody reaches anything": made([[NO, NO]], k=1),
    "nothing is near enough": made([[2500, 2600]], rules="planner", k=1),
    "unequal weights": made(
        [[100, 1500], [1500, 100], [1400, 200]],
        rules="planner",
        people=[900, 1, 2],
        weights={"school": 7, "grocery": 0.1},
        k=1,
    ),
    "a category without weight takes room": made(
        [[100, 800, 2000]], weights={"grocery": 0}, k={"grocery": 2, "school": 1}
    ),
    "no lot fits a school": made([[100, 700]], rules="planner", lots=[500, 1500], k=1),
    "no lot fits the only category": made(
        [[100, 700]], rules="planner", lots=[500, 1500], k={"school": 1}
    ),
}


def with_gaps(seed):
    """A random case with walks of fractional length, and a quarter of them missing."""
    instance, scenario = random_case(seed)
    rng, walks = np.random.default_rng(seed), dense(instance.to_sites, len(instance.sites))
    walks = np.where(rng.random(walks.shape) < 0.25, NO, walks * rng.uniform(0.99, 1, walks.shape))
    return dataclasses.replace(instance, to_sites=Distances.from_matrix(walks)), scenario


# Seeds 15, 89 and 90 catch the wrong proofs of CP Optimizer's piecewise-linear function.
RANDOM = {f"seed {n}": with_gaps(n) if n % 2 else random_case(n) for n in [*range(20), 89, 90]}
CASES = {
    name: case
    for name, case in (HAND_MADE | RANDOM).items()
    if len((problem := make_problem(*case)).capacity) and problem.budget.any()
}


@functools.cache
def solved(name):
    """A case's Problem, and its optimum by brute force."""
    return make_problem(*CASES[name]), Plain(*CASES[name]).optimum()


def installed(solver):
    for package in {"gurobi": ["gurobipy"], "cpoptimizer": ["docplex", "cplex"]}.get(solver, []):
        pytest.importorskip(package)
    return solver


def check_proof(solve, solver, problem, optimum, *, start=None, gap=1e-4):
    monitor = Monitor(problem, Limits(gap=gap))
    if start is not None:
        monitor.offer(start)
    solve(monitor, solver)
    # Bounds only fall, so the last speaks for all.
    assert optimum - ROUNDING <= monitor.bound
    assert monitor.is_finished
    assert monitor.score <= optimum + ROUNDING


def check_cancel(solve, solver, problem):
    """Plans arrive while the solver runs, so cancelling at the first leaves it unproven."""

    def listen(kind, value):
        if kind == "plan":
            monitor.cancel.set()

    monitor = Monitor(problem, Limits(seconds=600), listen)
    solve(monitor, solver)
    assert monitor.plan is not None
    assert monitor.bound > monitor.good_enough


def check_no_time(solve, solver):
    problem, optimum = solved("scarce capacity")
    monitor = Monitor(problem, Limits(seconds=0))
    solve(monitor, solver)
    assert monitor.bound >= optimum - ROUNDING


def many_plans(homes, sites, k):
    walks = np.random.default_rng(0).uniform(0, 3000, (homes, sites))
    return make_problem(*made(walks, k=k, choice="single"))


def area_72(paper_instances, **asked):
    instance = paper_instances[72]
    return make_problem(instance, Scenario(instance.area, rules="paper", choice="single", **asked))


def check_best_known(solve, solver, paper_instances, real_data):
    table = pd.read_csv(real_data / "reference" / "best-known.csv")
    known = table.query("area == 72 and choice == 'single' and k == 1").iloc[0]
    monitor = Monitor(area_72(paper_instances, k=1), Limits(seconds=600))
    solve(monitor, solver)
    assert known.score - 1e-4 <= monitor.bound <= monitor.good_enough
    assert monitor.score <= known.bound + 1e-4


def leave_memory(monkeypatch, available):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=available))


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    return installed(request.param)


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_brute_force_with_and_without_a_start(solver, name):
    problem, optimum = solved(name)
    check_proof(solve_assignment, solver, problem, optimum)
    check_proof(solve_assignment, solver, problem, optimum, start=greedy(problem))


@pytest.mark.parametrize("gap", [0, 0.2])
def test_bounds_hold_at_other_gaps(solver, gap):
    for name in CASES:
        check_proof(solve_assignment, solver, *solved(name), gap=gap)


@pytest.mark.parametrize("name", CASES)
def test_a_start_satisfies_every_row_and_has_its_true_score(name):
    problem, _ = solved(name)
    model, plan = AssignmentModel(problem), greedy(problem)
    program, values = model.program, model.values(plan)
    excess = program.matrix() @ values - program.limit
    assert np.where(program.equal, abs(excess), excess).max() < 1e-8
    assert (values <= program.upper).all()
    assert program.gain @ values == pytest.approx(score(problem, plan))
    assert sorted(model.plan(values)) == sorted(plan)


def test_has_a_variable_for_each_home_location_and_fillable_rank():
    case = made(np.ones((4, 7)), {"restaurant": np.ones((4, 2))}, k={"grocery": 1, "restaurant": 3})
    problem = make_problem(*case)
    assert count_assignments(problem) == 4 * 7 + 4 * (7 + 2) * 5
    visits = AssignmentModel(problem).visits
    assert sum(len(category.x) for category in visits) == count_assignments(problem)
    assert not any(len(category.dummy) for category in visits)


def test_stops_when_cancelled(solver):
    check_cancel(solve_assignment, solver, many_plans(homes=25, sites=16, k=2))


def test_claims_nothing_without_time(solver):
    check_no_time(solve_assignment, solver)


def test_highs_proves_a_real_area(paper_instances, real_data):
    check_best_known(solve_assignment, "highs", paper_instances, real_data)


def test_gurobi_proves_a_real_area(paper_instances):
    # With all three categories, even this area is too large for the bundled licence.
    problem = area_72(paper_instances, k={"grocery": 1, "school": 1})
    sites = range(len(problem.capacity))
    plans = [((0, i), (2, j)) for i in sites for j in sites if i != j or problem.capacity[i] > 1]
    optimum = max(score(problem, plan) for plan in plans)
    check_proof(solve_assignment, installed("gurobi"), problem, optimum)


@pytest.mark.parametrize("name", HAND_MADE)
def test_the_mps_file_loads_back_with_the_same_optimum(solver, name, tmp_path):
    problem, optimum = solved(name)
    (path := tmp_path / "model.mps").write_bytes(assignment_mps(problem))
    assert "y_0_0" in path.read_text()
    if solver == "gurobi":
        import gurobipy

        with gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}) as environment:
            model = gurobipy.read(str(path), environment)
            model.optimize()
            found = model.ObjVal
    else:
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        highs.run()
        found = highs.getObjectiveValue()
    assert found == pytest.approx(optimum, rel=1e-4, abs=1e-6)


def test_declines_what_would_not_fit_in_memory(monkeypatch):
    problem = many_plans(homes=400, sites=250, k=1)
    leave_memory(monkeypatch, 2e8)
    sentence = r"300,000 variables and need about [\d.]+ GB .* 0.2 GB is available; .* milp instead"
    with pytest.raises(SolverError, match=sentence):
        solve_assignment(Monitor(problem, Limits()), "highs")
    with pytest.raises(SolverError, match=sentence):
        assignment_mps(problem)


@pytest.mark.parametrize(("limit", "available"), [("500\n", 500), ("max\n", 1000)])
def test_a_container_limits_the_memory(monkeypatch, tmp_path, limit, available):
    (tmp_path / "limit").write_text(limit)
    monkeypatch.setattr(memory, "CONTAINER_LIMITS", (tmp_path / "absent", tmp_path / "limit"))
    leave_memory(monkeypatch, 1000)
    assert memory.available_bytes() == available
