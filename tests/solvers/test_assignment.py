"""The assignment model."""

import tempfile

import highspy
import numpy as np
import pytest

from tests.solvers.cases import (
    CASES,
    HAND_MADE,
    area_72,
    check_best_known,
    check_cancel,
    check_no_time,
    check_proof,
    installed,
    leave_memory,
    made,
    many_plans,
    solved,
)
from walkcore.errors import SolverError
from walkcore.model.evaluate import score
from walkcore.model.problem import make_problem
from walkcore.solvers import availability
from walkcore.solvers.assignment import (
    AssignmentModel,
    assignment_mps,
    count_assignments,
    solve_assignment,
)
from walkcore.solvers.greedy import greedy
from walkcore.solvers.monitor import Limits, Monitor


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
    for name in list(CASES)[::2]:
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
    check_cancel(solve_assignment, solver, many_plans(homes=12, sites=10, k=2))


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
    monkeypatch.setattr(availability, "CONTAINER_LIMITS", (tmp_path / "absent", tmp_path / "limit"))
    leave_memory(monkeypatch, 1000)
    assert availability.available_bytes() == available


def test_highs_is_never_given_a_path_that_windows_would_misread(tmp_path, monkeypatch):
    problem = many_plans(6, 5, k=1)
    expected = assignment_mps(problem)
    (folder := tmp_path / "Łukasz").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(highspy.Highs, "writeModel", lambda _, path: pytest.fail(path))
    assert assignment_mps(problem) == expected
