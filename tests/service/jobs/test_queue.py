"""Every job here waits for the test's word, so nothing depends on timing."""

import threading
from queue import SimpleQueue

import pytest

from tests.processes import wait_for
from walkcore.errors import ScenarioError
from walkcore.service.jobs.queue import PAGE_WORK, Job, JobKind, JobQueue

ONE_AT_ONCE = JobKind("The test", at_once=1)


class Desk:
    def __init__(self):
        self.queue, self.started, self.may_end = JobQueue(), SimpleQueue(), {}

    def submit(self, name, visitor=None, kind=ONE_AT_ONCE):
        def work(_):
            self.started.put(name)
            self.may_end[name].wait()
            return name

        self.may_end[name] = threading.Event()
        return self.queue.submit(Job(kind, work, visitor=visitor))

    def next_started(self):
        return self.started.get(timeout=60)

    def finish_next(self):
        name = self.next_started()
        self.may_end[name].set()
        return name


@pytest.fixture
def desk(monkeypatch):
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    yield (made := Desk())
    for event in made.may_end.values():
        event.set()


def test_visitors_take_turns_however_much_one_has_asked_for(desk):
    for name in ("a1", "a2", "a3", "a4", "b1", "b2", "c1"):
        desk.submit(name, visitor=name[0])
    assert [desk.finish_next() for _ in range(7)] == ["a1", "b1", "c1", "a2", "b2", "a3", "a4"]


def test_a_visitors_long_step_takes_one_core_and_holds_up_nobody_else(desk):
    heavy = [desk.submit(f"heavy{n}", "heavy", PAGE_WORK) for n in range(3)]
    solve = desk.submit("solve", "heavy")
    assert desk.next_started() == "heavy0"
    for n in range(3):
        desk.submit(f"light{n}", "light", PAGE_WORK)
    assert [desk.finish_next() for _ in range(3)] == ["light0", "light1", "light2"]
    assert [job.began is not None for job in (*heavy, solve)] == [True, False, False, False]


def test_a_visitors_jobs_wait_for_their_page_but_those_of_others_do_not(desk):
    with desk.queue.holding_back("a"):
        desk.submit("a1", "a")
        desk.submit("b1", "b")
        assert desk.finish_next() == "b1"
    assert desk.finish_next() == "a1"


def test_leaving_cancels_that_visitors_jobs_only_and_a_running_one_is_over_once_it_stops(desk):
    running, waiting, others = (desk.submit(name, name[0]) for name in ("a1", "a2", "b1"))
    assert desk.next_started() == "a1"
    desk.queue.cancel_for("a")
    assert [job.cancelled.is_set() for job in (running, waiting, others)] == [True, True, False]
    assert (running.is_over, waiting.is_over, others.began) == (False, True, None)
    desk.may_end["a1"].set()
    assert desk.finish_next() == "b1"
    assert (running.is_over, waiting.began, others.wait()) == (True, None, "b1")


def test_a_failure_keeps_its_traceback_and_frees_the_queue(desk, caplog):
    def refused(_):
        raise ScenarioError("No such area.")

    bug, refusal = (desk.queue.submit(Job(ONE_AT_ONCE, w)) for w in (lambda _: 1 / 0, refused))
    wait_for(lambda: refusal.is_over)
    assert (bug.error, bug.result) == ("The test failed unexpectedly (ZeroDivisionError).", None)
    assert refusal.error == "No such area."
    assert caplog.text.count("Traceback") == 1
    assert "1 / 0" in caplog.text
