"""Small cases with known optima, and the checks that every exact method must pass."""

import dataclasses
import functools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest

from tests.toy import AREA, Plain, dense, random_case, toy
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.network.routing import Distances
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


def some_best_known(real_data):
    """Every ninth scenario, which takes in each area, and each choice with each k.

    The benchmarks have them all.
    """
    return pd.read_csv(real_data / "reference" / "best-known.csv")[::9].itertuples()


def check_best_known(solve, solver, paper_instances, real_data):
    table = pd.read_csv(real_data / "reference" / "best-known.csv")
    known = table.query("area == 72 and choice == 'single' and k == 1").iloc[0]
    monitor = Monitor(area_72(paper_instances, k=1), Limits(seconds=600))
    solve(monitor, solver)
    assert known.score - 1e-4 <= monitor.bound <= monitor.good_enough
    assert monitor.score <= known.bound + 1e-4


def leave_memory(monkeypatch, available):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=available))
