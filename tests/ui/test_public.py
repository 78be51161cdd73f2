"""`walkcore app --public`."""

import sys
from contextlib import ExitStack

import pytest
from streamlit.testing.v1 import AppTest

import walkcore
from tests.processes import wait_for
from tests.ui.driver import checked, opened, text, unfolded, until, warning
from tests.ui.pages.test_saved import ONE
from tests.visitor import running_app, visit
from walkcore import Scenario
from walkcore.service.answers import request_for
from walkcore.service.cache.scenarios import save_scenario
from walkcore.service.jobs.kinds import submit_run
from walkcore.service.jobs.queue import QUEUE
from walkcore.settings import MOST_VISITORS_SOLVING
from walkcore.solvers.method import Method

CUT_SHORT = "cut short the search for 9 of the 10 plans"  # the tenth adds nothing
# The app, in which the search for k = 7 never ends unless it is cancelled. It notes both in a file.
ENDLESS = """
import sys
from pathlib import Path
from walkcore.cli import main
from walkcore.service import answers

def best_known(request, *, cancel, real=answers.best_known, **options):
    if request.scenario.budget("grocery") == 7 and request.scenario.area == "town/2":
        with Path("notes").open("a", buffering=1) as notes:
            notes.write("began ")
            notes.flush()
            cancel.wait()
            notes.write("stopped ")
    return real(request, cancel=cancel, **options)

answers.best_known = best_known
main(sys.argv[1:])
"""


@pytest.fixture
def public_server(town, tmp_path):
    with running_app(tmp_path, "--public", program=(sys.executable, "-c", ENDLESS)) as server:
        yield server


def test_visitors_neither_change_nor_hold_up_each_other_and_their_work_ends_when_they_leave(
    town, tmp_path, public_server
):
    def files():
        return {path.name: path.read_bytes() for path in town.parent.iterdir()}

    def noted(words):
        wait_for(lambda: notes.read_text().split() == words.split())

    (notes := tmp_path / "notes").touch()
    server, before, query = public_server, files(), "area=town/1&k=2"
    with visit(server, query=query) as one, visit(server, query=query) as other:
        one.click("pins", 0)
        one.press("card:own")
        one.slide("k", 1)
        other.rerun()
        assert "Your changes (1)" in one.html
        assert "Adding <b>1 grocery" in one.html
        assert "Your changes" not in other.html
        assert "Adding <b>2 groceries" in other.html

        with visit(server, query="area=town/2&k=2") as heavy:
            noted("began")  # a step of their curve
            other.slide("weight:grocery", 5)
            other.wait_for_curve()
            heavy.slide("k", 7, wait=False)
            noted("began stopped began")  # the plan itself, in the page's own thread
            other.slide("k", 3)
        noted("began stopped " * 2)
        with visit(server, query="area=town/2&k=2"):
            noted("began stopped " * 2 + "began")
        noted("began stopped " * 3)
        assert one.faults == other.faults == []
    with visit(server, "overview") as reader:
        assert "Where to spend first" in reader.html
    assert files() == before


@pytest.fixture
def capped(monkeypatch):
    """The real search, with no time, and looking at the clock after every step."""
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    monkeypatch.setattr("walkcore.settings.LONGEST_PUBLIC_LIVE_SOLVE_S", 1e-9)
    monkeypatch.setattr("walkcore.solvers.monitor.UNINTERRUPTED", 0)
    monkeypatch.setattr("walkcore.solvers.greedy.SLICE", 1)
    monkeypatch.setattr("walkcore.solvers.search.SLICE", 1)
    monkeypatch.setattr("tests.shortcuts._SEARCHED", {})


def test_a_plan_and_a_curve_that_the_cap_cut_short_say_so(town, capped):
    app = opened("explore", area="town/1", k="2")
    assert "cut short" in text(app)
    until(app, lambda app: CUT_SHORT in text(app))


def handout_page():
    import streamlit as st

    from walkcore import Scenario
    from walkcore.features.documents.files import exported
    from walkcore.service.answers import request_for
    from walkcore.ui.state.plans import plan_for
    from walkcore.ui.widgets.sections import curve_finder

    plan = plan_for(request := request_for(Scenario("town/1", k=1)), "main", None)
    find = curve_finder(plan)
    st.html(exported(plan.outcome, "handout", "html", request.method, find_curve=find).decode())


def test_a_handouts_curve_is_capped_too_and_says_so(town, capped):
    app = checked(AppTest.from_function(handout_page, default_timeout=120).run())
    assert CUT_SHORT in text(app)


def test_no_page_offers_to_store_anything_and_solves_are_capped(town, monkeypatch):
    save_scenario(town, ONE)
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    assert [button.label for button in opened("saved").button] == [
        "Open", "Add to options", "Download", "Download all as one file",
    ]  # fmt: skip
    assert [button.label for button in opened("study").button] == ["Download this page"]
    app = opened("explore", area="town/1", k="2")
    app.session_state["share"] = True
    assert not {"Save", "Add Toronto"} & {button.label for button in checked(app.run()).button}
    app = unfolded(app, "fold:experts")
    app.radio(key="method").set_value("milp").run()
    app.session_state["fold:experts"] = True
    assert "to 30, not 31" in warning(app.number_input(key="limit").set_value(31).run())
    assert not walkcore.solve(Scenario("town/1", k=2)).cached


def test_a_full_queue_turns_further_solves_away(town, monkeypatch):
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    request, visitors = request_for(Scenario("town/1"), Method("cp")), range(MOST_VISITORS_SOLVING)
    with ExitStack() as stack:
        for visitor in visitors:
            stack.enter_context(QUEUE.holding_back(visitor))
        accepted = [submit_run([request] * 2, visitor) for visitor in visitors]
        [refused] = submit_run([request], "one more").jobs
        QUEUE.stop_all()
    assert not any(job.error for run in accepted for job in run.jobs)
    assert refused.is_over
    assert "busy" in refused.error
