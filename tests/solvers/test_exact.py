"""Exact solves as users run them: limits, cancel, crashes, and no process left behind."""

import subprocess
import sys
import threading

import pytest

import walkcore
from tests.processes import is_gone, wait_for, workers
from walkcore import Scenario, ScenarioError, SolverError
from walkcore.service.answers import request_for
from walkcore.service.jobs.kinds import find_run, submit_run
from walkcore.solvers.method import METHODS, Method

SMALL = Scenario("town/1", k=1, choice="single")
HARD = Scenario("sample/kotka", k=4)  # CP takes far longer on it than any test waits
PACKAGES = {"gurobi": "gurobipy", "cpoptimizer": "cplex"}


@pytest.mark.parametrize(
    ("method", "solver"), [(m, s) for m in METHODS for s in METHODS[m].solvers]
)
def test_every_method_proves_the_same_score_and_names_its_solver(town, method, solver):
    pytest.importorskip(PACKAGES.get(solver, "walkcore"))
    scenario = Scenario("town/1", rules="paper", k={"grocery": 1}, categories=["grocery"])
    result = walkcore.solve(scenario, method=method, solver=solver, start=None)
    assert (result.status, result.solver, result.found_by) == ("optimal", solver, method)
    assert result.score == pytest.approx(walkcore.solve(scenario).score)
    assert result.score <= result.bound <= result.score * 1.0001
    assert result.variables > 0
    assert not workers()


def test_progress_only_ever_improves_and_ends_at_the_result(town):
    points = []
    result = walkcore.solve(HARD, method="milp", start=None, progress=lambda *p: points.append(p))
    scores = [score for _, score, _ in points if score is not None]
    bounds = [bound for *_, bound in points]
    assert (scores, bounds) == (sorted(scores), sorted(bounds, reverse=True))
    assert (scores[-1], bounds[-1]) == pytest.approx((result.score, result.bound))


@pytest.mark.parametrize("method", ["milp", "cp"])
def test_the_time_limit_gives_the_best_plan_with_its_bound(town, method):
    result = walkcore.solve(HARD, method=method, time_limit=0.001)
    assert (result.status, result.stopped, result.found_by) == ("feasible", "time limit", "search")
    assert result.placements == walkcore.solve(HARD).placements
    assert result.gap == pytest.approx(result.bound / result.score - 1)
    assert walkcore.solve(HARD, method=method, time_limit=0.001).cached
    assert not walkcore.solve(HARD, method=method, time_limit=0.002).cached


def test_a_solver_with_no_plan_in_time_says_whose_plan_it_gives(town):
    result = walkcore.solve(HARD, method="cp", time_limit=0.001, start=None)
    assert (result.found_by, result.score) == (
        "greedy",
        walkcore.solve(HARD, method="greedy").score,
    )


def test_a_proven_result_answers_for_any_limit(town):
    assert not walkcore.solve(SMALL, method="milp").cached
    assert walkcore.solve(SMALL, method="milp", time_limit=1).cached


def test_a_wide_gap_is_not_called_optimal(town):
    result = walkcore.solve(HARD, method="milp", gap=0.9)
    assert (result.status, result.stopped) == ("feasible", None)


def test_own_starting_plans_are_used_and_checked(town):
    start = walkcore.solve(HARD, method="greedy").placements
    assert walkcore.solve(HARD, method="milp", start=start, time_limit=1e-6).found_by == "start"
    with pytest.raises(ScenarioError, match="exceeds a budget"):
        walkcore.solve(Scenario(HARD.area, k=1), method="milp", start=start)


def test_cancel_ends_the_child_and_keeps_the_plan_out_of_the_cache(town):
    cancel = threading.Event()
    threading.Thread(target=lambda: wait_for(workers) and cancel.set()).start()
    result = walkcore.solve(HARD, method="cp", time_limit=600, cancel=cancel)
    assert (result.stopped, len(result.placements)) == ("cancelled", 12)
    assert not workers()
    assert not walkcore.solve(HARD, method="cp", time_limit=600, cancel=cancel).cached


def test_a_crashed_solver_becomes_a_message(town, caplog):
    threading.Thread(target=lambda: wait_for(workers)[0].kill()).start()
    with pytest.raises(SolverError, match="CP-SAT stopped unexpectedly"):
        walkcore.solve(HARD, method="cp", time_limit=600)
    assert "ended with code" in caplog.text


def test_no_child_outlives_a_killed_parent(town):
    command = ["solve", "sample/kotka", "--method", "cp", "--time-limit", "600"]
    parent = subprocess.Popen([sys.executable, "-m", "walkcore", *command])
    try:
        child = wait_for(lambda: workers(parent.pid))[0]
        wait_for(lambda: child.cpu_times().user > 2)  # so that it is at work
    finally:
        parent.kill()
        parent.wait()
    assert wait_for(lambda: is_gone(child))


def test_a_visitors_solves_wait_their_turn_and_can_be_found_again(town, monkeypatch):
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    slow = request_for(HARD, Method("cp", time_limit=600))
    first = submit_run([slow, slow], "visitor")
    second = submit_run([request_for(SMALL, Method("milp"))], "visitor")
    assert len(wait_for(workers)) == 1
    assert [job.began is None for job in (*first.jobs, *second.jobs)] == [False, True, True]
    find_run(first.id).cancel()
    wait_for(lambda: second.is_over)
    assert (first.jobs[0].result.stopped, first.jobs[1].result) == ("cancelled", None)
    assert second.jobs[0].result.status == "optimal"
