import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.conftest import ROOT
from tests.toy import AREA, Plain, named, random_case, toy
from walkcore.model.evaluate import score
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers.greedy import fill_greedily, greedy
from walkcore.solvers.score_state import UNIT, empty_state, gains, place


@given(st.integers(0, 10**6))
def test_greedy_makes_the_moves_of_a_plain_algorithm_1(seed):
    instance, scenario = random_case(seed, most_k=4)
    problem, plain = make_problem(instance, scenario), Plain(instance, scenario)
    assert named(problem, fill_greedily(empty_state(problem))) == plain.greedy()
    assert score(problem, greedy(problem)) == pytest.approx(plain.score(plain.greedy()), abs=1e-8)


@given(
    st.integers(0, 10**6), st.lists(st.tuples(st.integers(0, 2), st.integers(0, 99)), max_size=12)
)
def test_gains_stay_true_as_amenities_come_and_go(seed, picks):
    problem = make_problem(*random_case(seed))
    state, plan, sites = empty_state(problem), [], range(len(problem.capacity))
    for step, (a, j) in enumerate(picks):
        plan.append((a, j % len(sites)))
        place(state, *plan[-1], 1)
        if step % 3 == 2:
            place(state, *plan.pop(0), -1)
        now = score(problem, tuple(plan))
        assert state.total[0] * UNIT == pytest.approx(now, abs=1e-9)
        true = [score(problem, (*plan, (a, site))) - now for site in sites]
        assert gains(state, a) * UNIT == pytest.approx(true, abs=1e-9)


def test_paper_rules_place_everything_and_planner_rules_nothing_useless():
    def plan(rules):
        scenario = Scenario(AREA, rules=rules, categories=["grocery"])
        return greedy(make_problem(toy([[300, 100, 200]], rules=rules), scenario))

    assert plan("paper") == ((0, 1), (0, 0), (0, 2))
    assert plan("planner") == ((0, 1),)


def test_a_placement_that_later_ones_make_useless_is_dropped():
    instance = toy([[500, 0, 2000], [500, 2000, 0]], rules="planner")
    assert greedy(make_problem(instance, Scenario(AREA, categories=["grocery"]))) == (
        (0, 1),
        (0, 2),
    )


def test_greedy_reaches_the_reference_scores(real_data, paper_instances):
    for row in pd.read_csv(real_data / "reference" / "best-known.csv").itertuples():
        scenario = Scenario(AREA, rules="paper", choice=row.choice, k=row.k)
        problem = make_problem(paper_instances[row.area], scenario)
        assert score(problem, greedy(problem)) == pytest.approx(row.greedy, abs=0.01), row


def test_nothing_is_left_to_compile_after_the_warm_up():
    script = """
from numba.core import event
from tests.toy import random_case
from walkcore import solvers
from walkcore.model.problem import make_problem
from walkcore.solvers import score_state
from walkcore.solvers.method import Method

solvers.warm_up(exact=True)
kernels = [kernel for kernel in vars(score_state).values() if hasattr(kernel, "signatures")]
loaded = [len(kernel.signatures) for kernel in kernels]
with event.install_recorder("numba:compile") as compiled:
    for seed in range(30):
        for method in ("greedy", "search", "milp"):
            solvers.solve(make_problem(*random_case(seed)), Method(method))
assert not compiled.buffer and loaded == [len(kernel.signatures) for kernel in kernels]
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
