"""A solver's failure, or one of ours inside its run, is never taken for a proof."""

import pytest

from tests.solvers.cases import installed, many_plans
from walkcore.errors import SolverError
from walkcore.solvers.cuts import gurobi, tree
from walkcore.solvers.cuts.relaxation import count_rows, rules
from walkcore.solvers.exact import run_exact
from walkcore.solvers.greedy import greedy
from walkcore.solvers.method import METHODS
from walkcore.solvers.monitor import Limits, Monitor, report_bound

EXACT = [(name, solver) for name, kind in METHODS.items() for solver in kind.solvers]


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_an_error_in_a_callback_is_raised(method, solver):
    errors = [ZeroDivisionError()]

    def fail_once(kind, value):
        if kind == "plan" and errors:
            raise errors.pop()

    with pytest.raises(ZeroDivisionError):
        run_exact(Monitor(many_plans(6, 5, k=1), Limits(), fail_once), method, installed(solver))


@pytest.mark.parametrize(("solver", "module"), [("gurobi", gurobi), ("highs", tree)])
def test_an_infeasible_cut_model_proves_nothing(monkeypatch, solver, module):
    def impossible(problem, width):
        first = problem.site_rows[None, :1] * 0
        return rules(problem, width) + count_rows(first, problem.budget[:1] + 9, width, sign=-1)

    monkeypatch.setattr(module, "rules", impossible)
    monitor = Monitor(problem := many_plans(6, 5, k=1), Limits())
    monitor.offer(greedy(problem))
    with pytest.raises(SolverError):
        run_exact(monitor, "milp", installed(solver))
    assert not monitor.is_finished


def test_a_bound_below_a_known_plan_is_an_error():
    monitor = Monitor(problem := many_plans(6, 5, k=1), Limits())
    with pytest.raises(SolverError, match="rules out a plan that exists"):
        report_bound(monitor, monitor.offer(greedy(problem)) - 1)
