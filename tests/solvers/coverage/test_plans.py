"""Plans for coverage on instances that can be checked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from tests.solvers.cases import installed
from tests.solvers.test_what_ifs import NAMES, rows
from tests.toy import AREA, toy
from walkcore.errors import ScenarioError
from walkcore.features.plan.notes import sentences
from walkcore.model.scenario import Scenario
from walkcore.service.answers import answer
from walkcore.service.request import Request
from walkcore.solvers.exact import run_exact
from walkcore.solvers.method import Method
from walkcore.solvers.monitor import Limits, Monitor

NO = np.inf
# Site 0 is next door to 60 people. Site 1 is just within 15 minutes of all 100.
NEAR_OR_FAIR = toy([[0, 1080], [1081, 1080]], rules="planner", people=[60, 40])
ONE_BANK = Scenario(AREA, objective="coverage", categories=["bank"], k=1)


def solved(instance, method="search", **asked):
    scenario = Scenario(AREA, objective="coverage", **asked)
    return answer(Request(instance, scenario, Method(method)), cache=False)


def test_coverage_and_the_score_choose_different_sites():
    fair, near = (
        answer(Request(NEAR_OR_FAIR, replace(ONE_BANK, objective=objective)), cache=False)
        for objective in ("coverage", "score")
    )
    assert (rows(fair), fair.coverage, fair.coverage_bound) == ([("bank", 1)], 100, 100)
    assert (rows(near), near.coverage, near.coverage_bound) == ([("bank", 0)], 60, None)
    assert (fair.status, fair.bound, fair.score < near.score) == ("optimal", None, True)


@pytest.mark.parametrize("method", ["greedy", "search"])
def test_homes_that_lack_two_categories_do_not_stall_it(method):
    """The few who lack only a bank would tempt plain greedy to spend half the budget."""
    instance = toy(
        [[100, NO, NO], [NO, 100, 100]], {"park": [[100], [NO]]}, rules="planner", people=[10, 90]
    )
    assert solved(instance, method, categories=["bank", "park"], total=2).coverage == 90


@pytest.mark.parametrize("method", ["greedy", "search", "milp"])
def test_ties_and_spare_budget_go_to_the_score(method):
    instance = toy([[900, 600, 0, NO], [900, 600, NO, 1000]], rules="planner")
    assert rows(solved(instance, method, categories=["bank"], k=1)) == [("bank", 1)]
    assert rows(solved(instance, method, categories=["bank"], k=2)) == [("bank", 1), ("bank", 2)]


def test_a_category_without_weight_still_counts_for_coverage():
    instance = toy([[900]], {"bank": [[100]]}, rules="planner")
    for budget in ({"k": 1}, {"target": 100}):
        result = solved(instance, categories=["bank", "park"], weights={"park": 0}, **budget)
        assert (rows(result), result.coverage, result.score) == (
            [("park", 0)],
            100,
            result.baseline,
        )


def test_favouring_the_worst_off_moves_the_plan():
    instance = toy([[500, NO], [NO, 500]], {"bank": [[1200], [NO]]}, rules="planner", people=[3, 1])
    result = solved(instance, categories=["bank"], k=1, favour=9)
    assert (rows(result), result.coverage) == ([("bank", 1)], 75)


def test_nine_homes_of_ten_meet_a_target_of_90():
    instance = toy(np.where(np.eye(10), 100, NO), rules="planner")
    result = solved(instance, "milp", categories=["bank"], target=90)
    assert (result.goal, len(result.placements), result.coverage) == ("fewest", 9, 90)
    assert sentences(result.note_codes)[-1] == (
        "It takes 9 new amenities to reach a coverage of 90% within 15 minutes. "
        "No plan does it with fewer."
    )


def test_a_shared_budget_is_listed_by_what_it_covers():
    instance = toy([[1080, NO], [NO, 0]], rules="planner", people=[55, 45])
    placements = solved(instance, categories=["bank"], total=2).placements
    assert [(p.site, p.coverage_after) for p in placements] == [("site0", 55), ("site1", 100)]


def test_a_plan_by_hand_is_compared_by_coverage():
    result = solved(NEAR_OR_FAIR, categories=["bank"], own=[("bank", "site0")])
    assert (result.own_coverage, result.coverage) == (60, 100)
    assert sentences(result.note_codes)[-1].startswith("Your own plan covers 60.0%.")


def test_a_method_that_does_not_apply_says_so():
    with pytest.raises(
        ScenarioError, match=r"cannot plan for coverage\. These can: search, greedy"
    ):
        solved(NEAR_OR_FAIR, "milp-assignment")


def test_a_child_process_proves_it_too():
    request = Request(NEAR_OR_FAIR, ONE_BANK, Method("cp", warm_start=False))
    result = answer(request, cache=False)
    assert (result.status, result.found_by, rows(result)) == ("optimal", "cp", [("bank", 1)])


@pytest.mark.parametrize(
    ("method", "solver"),
    [("milp", "highs"), ("milp", "gurobi"), ("cp", "cpsat"), ("cp", "cpoptimizer")],
)
def test_a_plan_a_hundredth_over_a_large_budget_is_never_returned(method, solver):
    instance = toy([[100, 200, NO], [NO, NO, 100]], {"school": [[1], [1]], "grocery": [[NO], [1]]},
                   rules="planner", people=[1, 2], capacity=[1, 1, 1])  # fmt: skip
    costs = dict(zip(NAMES, (2e8 + 0.01, 4e8, 9e8), strict=True))
    scenario = Scenario(AREA, objective="coverage", money=1e9, costs=costs)
    monitor = Monitor(Request(instance, scenario).problem, Limits(10))
    monitor.offer(())
    run_exact(monitor, method, installed(solver))
    assert monitor.score <= 200 / 3 + 1e-6 <= monitor.bound + 2e-6
