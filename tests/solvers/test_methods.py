"""The table of methods, stopping a live one, and targets."""

import threading

import numpy as np
import pytest

from tests.solvers.cases import many_plans
from tests.toy import AREA, toy
from walkcore import Scenario, solvers
from walkcore.model.evaluate import broken_rules
from walkcore.service.answers import answer
from walkcore.service.jobs.queue import PAGE_WORK, Job
from walkcore.service.request import Request, stored_answer
from walkcore.solvers import greedy, monitor, search
from walkcore.solvers.method import METHODS, Method, MethodKind

SCATTERED = np.random.default_rng(0).uniform(0, 3000, (60, 40))


def first_site(problem, stop):
    return ((0, 0),)


@pytest.fixture
def interruptible(monkeypatch):
    """So that a small problem stops as a large one would."""
    monkeypatch.setattr(monitor, "UNINTERRUPTED", 0)
    monkeypatch.setattr(greedy, "SLICE", 1)
    monkeypatch.setattr(search, "SLICE", 1)


def cancelled():
    event = threading.Event()
    event.set()
    return event


@pytest.mark.parametrize("method", ["search", "milp"])
@pytest.mark.parametrize("asked", [{"k": 5}, {"target": 95}, {"objective": "coverage", "k": 1}])
def test_an_abandoned_solve_ends_however_small_it_is_and_stores_nothing(method, asked):
    request = Request(toy(SCATTERED, rules="planner"), Scenario(AREA, **asked), Method(method))
    (moved_on := monitor.Abandon()).set()
    with pytest.raises(monitor.Abandoned):
        answer(request, cancel=moved_on)
    assert stored_answer(request) is None


def test_a_pages_job_that_is_cancelled_in_a_solve_ends_with_neither_answer_nor_error():
    def work(job):
        job.cancel()
        return answer(
            Request(toy(SCATTERED, rules="planner"), Scenario(AREA)), cancel=job.cancelled
        )

    (job := Job(PAGE_WORK, work)).run()
    assert (job.is_over, job.result, job.error) == (True, None, "")


def test_a_method_runs_its_own_runner(monkeypatch):
    assert len({kind.load_runner("score") for kind in METHODS.values()}) == len(METHODS)
    monkeypatch.setitem(
        METHODS, "first", MethodKind("first", "", "", {"score": f"{__name__}:first_site"})
    )
    request = Request(toy([[900, 100]], rules="planner"), Scenario(AREA), Method("first"))
    assert [placement.site for placement in answer(request, cache=False).placements] == ["site0"]


@pytest.mark.parametrize("method", ["greedy", "search"])
@pytest.mark.parametrize("asked", [{"k": 5}, {"target": 95}])
@pytest.mark.parametrize(
    ("control", "reason"), [({"cancel": cancelled()}, "cancelled"), ({"cap": 0}, "time limit")]
)
def test_a_stopped_plan_is_marked_and_never_stored(interruptible, method, asked, control, reason):
    request = Request(toy(SCATTERED, rules="planner"), Scenario(AREA, **asked), Method(method))
    result = answer(request, **control)
    assert (result.stopped, len(result.placements)) == (reason, 1)
    assert result.score > result.baseline
    assert result.goal in (None, "missed")
    assert stored_answer(request) is None


def test_a_stopped_plan_still_places_everything_under_paper_rules(interruptible):
    problem = many_plans(30, 20, k=3)
    solved = solvers.solve(problem, Method(), cancel=cancelled())
    assert (solved.stopped, len(solved.plan)) == ("cancelled", 9)
    assert not broken_rules(problem, solved.plan)


def test_working_in_slices_does_not_change_the_plan(request):
    problem = many_plans(60, 40, k=4)
    whole = search.search(problem, work=300_000)
    request.getfixturevalue("interruptible")
    assert search.search(problem, monitor.Stop(), work=300_000) == whole


def test_a_target_may_take_over_a_thousand_amenities():
    apart = toy(np.where(np.eye(1010), 0, np.inf), rules="planner")
    scenario = Scenario(AREA, categories=["bank"], target=99.95)
    result = answer(Request(apart, scenario, Method("greedy")), cache=False)
    assert (result.goal, len(result.placements), result.score) == ("reached", 1010, 100)


@pytest.mark.parametrize("method", ["greedy", "search", "milp"])
def test_an_impossible_target_comes_with_the_best_plan(method):
    instance = toy([[400, 1800]], rules="planner")
    scenario = Scenario(AREA, categories=["bank"], target=99)
    result = answer(Request(instance, scenario, Method(method)), cache=False)
    assert (result.goal, result.score, result.bound) == ("impossible", 95, pytest.approx(95))
    assert [placement.site for placement in result.placements] == ["site0"]
