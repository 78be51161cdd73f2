import subprocess
import sys

import psutil
import pytest

from tests.solvers.cases import (
    CASES,
    HAND_MADE,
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
from walkcore.model.evaluate import broken_rules, score
from walkcore.model.problem import make_problem
from walkcore.solvers.availability import cpoptimizer_program, import_docplex
from walkcore.solvers.cp import cp_cpo, cpsat, solve_cp
from walkcore.solvers.cp.cpsat import SatEngine, add_group_limits, remainder, search_neighbourhoods
from walkcore.solvers.cp.formulation import IndexModel
from walkcore.solvers.greedy import greedy
from walkcore.solvers.monitor import Limits, Monitor


@pytest.fixture(params=["cpsat", "cpoptimizer"])
def solver(request):
    return installed(request.param)


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_brute_force_with_and_without_a_start(solver, name):
    problem, optimum = solved(name)
    check_proof(solve_cp, solver, problem, optimum)
    check_proof(solve_cp, solver, problem, optimum, start=greedy(problem))


def test_bounds_hold_at_a_wide_gap(solver):
    for name in list(CASES)[::2]:
        check_proof(solve_cp, solver, *solved(name), gap=0.2)


@pytest.mark.parametrize("name", CASES)
def test_a_start_hints_every_variable_and_rounds_in_its_favour(name):
    from ortools.sat.python import cp_model

    problem, _ = solved(name)
    engine, plan = SatEngine(), greedy(problem)
    model = IndexModel(problem, engine, plan)
    assert len(engine.model.proto.solution_hint.vars) == len(engine.model.proto.variables)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(engine.model) == cp_model.OPTIMAL
    assert sorted(model.plan(solver.value)) == sorted(plan)
    assert -1e-10 <= cpsat.points(solver.objective_value) - score(problem, plan) < 5e-5


def test_stops_when_cancelled_and_leaves_no_process(solver):
    before = set(psutil.Process().children())
    check_cancel(solve_cp, solver, many_plans(homes=20, sites=25, k=4))
    assert set(psutil.Process().children()) <= before


def test_claims_nothing_without_time(solver):
    check_no_time(solve_cp, solver)


def test_proves_a_real_area(solver, paper_instances, real_data):
    check_best_known(solve_cp, solver, paper_instances, real_data)


@pytest.mark.parametrize("name", HAND_MADE)
def test_the_cpo_file_loads_back_with_the_same_optimum(name, tmp_path):
    installed("cpoptimizer")
    problem, optimum = solved(name)
    (path := tmp_path / "model.cpo").write_bytes(cp_cpo(problem))
    assert ".py" not in path.read_text()
    model = import_docplex().CpoModel()
    model.import_model(str(path))
    with cpoptimizer_program() as program:
        result = model.solve(execfile=str(program), log_output=None, Workers=1)
    assert result.get_objective_value() == pytest.approx(optimum, rel=1e-4, abs=1e-6)


def test_declines_what_would_not_fit_in_memory(monkeypatch):
    problem = many_plans(homes=400, sites=249, k=9)
    leave_memory(monkeypatch, 1e8)
    sentence = r"2,700,000 distances and need about [\d.]+ GB .* 0.1 GB is available; .* milp"
    for solver in ("cpsat", "cpoptimizer"):
        with pytest.raises(SolverError, match=sentence):
            solve_cp(Monitor(problem, Limits()), solver)
    with pytest.raises(SolverError, match=sentence):
        cp_cpo(problem)


@pytest.mark.parametrize("step", [1, -1])
def test_highspy_and_ortools_work_together_in_either_order(step):
    # Each bundles its own HiGHS, and some pairs of versions clash.
    uses = [
        "import highspy; h = highspy.Highs(); h.silent(); h.addBinary(); h.run()",
        "from ortools.sat.python import cp_model as c; c.CpSolver().solve(c.CpModel())",
    ]
    subprocess.run([sys.executable, "-c", "\n".join(uses[::step])], check=True)


@pytest.mark.parametrize("name", CASES)
def test_the_group_limits_keep_a_start_whole_and_never_understate_it(name):
    from ortools.sat.python import cp_model

    problem, _ = solved(name)
    monitor, engine = Monitor(problem, Limits()), SatEngine()
    monitor.offer(greedy(problem))
    add_group_limits(monitor, IndexModel(problem, engine, monitor.plan), engine)
    assert len(engine.model.proto.solution_hint.vars) == len(engine.model.proto.variables)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(engine.model) == cp_model.OPTIMAL
    assert -1e-10 <= cpsat.points(solver.objective_value) - monitor.score < 5e-5


@pytest.mark.parametrize("name", CASES)
def test_what_remains_of_a_problem_scores_as_the_whole_plan_does(name):
    problem, _ = solved(name)
    plan = greedy(problem)
    part = remainder(problem, plan[2:], 2)
    assert not broken_rules(part, plan[:2])
    assert score(part, plan[:2]) == pytest.approx(score(problem, plan))


def test_neighbourhoods_free_a_pair_when_no_single_move_gains():
    problem = make_problem(*made([[100, 1500]], k={"grocery": 1, "school": 1}))
    monitor = Monitor(problem, Limits())
    monitor.offer(((0, 1), (2, 0)))
    search_neighbourhoods(monitor, lambda part: solve_cp(part, "cpsat"))
    assert sorted(monitor.plan) == [(0, 0), (2, 1)]
    assert monitor.bound == 100  # a part's bound says nothing of the whole
