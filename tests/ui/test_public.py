"""`walkcore app --public`."""

import walkcore
from tests.ui.driver import checked, opened
from tests.ui.pages.test_saved import ONE
from tests.visitor import running_app, visit
from walkcore import Scenario
from walkcore.hosting import MOST_PUBLIC_JOBS
from walkcore.jobs.solves import Question, Queue
from walkcore.planning.answers import instance_for
from walkcore.solvers.method import Method
from walkcore.store.scenarios import save_scenario


def test_visitors_change_neither_each_other_nor_the_cache(town, tmp_path):
    before, query = town.read_bytes(), "area=town/1&k=2"
    with (
        running_app(tmp_path, "--public") as server,
        visit(server, query=query) as one,
        visit(server, query=query) as other,
    ):
        one.click("new", 0)
        one.press("card:own")
        one.slide("k", 1)
        other.rerun()
        assert "Your changes (1)" in one.html
        assert "Adding 1 grocery" in one.html
        assert "Your changes" not in other.html
        assert "Adding 2 groceries" in other.html
        assert one.faults == other.faults == []
    assert town.read_bytes() == before


def test_no_page_offers_to_store_anything_and_solves_are_capped(town, monkeypatch):
    save_scenario(town, ONE)
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    assert [button.label for button in opened("saved").button] == ["Open"]
    assert not opened("study").button
    app = opened("explore", area="town/1", k="2")
    app.session_state["share"] = True
    assert not {"Save", "Add Toronto"} & {button.label for button in checked(app.run()).button}
    assert app.radio(key="method").set_value("milp").run().number_input(key="limit").max == 30
    assert not walkcore.solve(Scenario("town/1", k=2)).cached


def test_a_full_queue_turns_further_solves_away(town, monkeypatch):
    monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    scenario, queue = Scenario("town/1"), Queue(1)
    question = Question(instance_for(scenario), scenario, Method("cp"))
    run = queue.submit([question] * (MOST_PUBLIC_JOBS + 1), {})
    queue.cancel_all()
    assert ["busy" in job.error for job in run.jobs] == [False] * MOST_PUBLIC_JOBS + [True]
