"""A change to a place is whole or absent, however it is stopped and whoever else is at work."""

import os
import shutil
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr
from itertools import count

import pytest

from tests.service.regions.test_undoing import HAMLET, areas, contents, lots, lots_file, run
from tests.town import save
from walkcore import Scenario
from walkcore.cli import main
from walkcore.ingest.own import OwnFile
from walkcore.model.saved import SavedScenario
from walkcore.service.cache import connection, regions
from walkcore.service.cache.scenarios import delete_scenario, save_scenario, saved_scenarios
from walkcore.service.regions import history
from walkcore.service.regions.adding import add_place
from walkcore.service.regions.folders import history_folder, sources_home
from walkcore.service.regions.place_files import packed
from walkcore.service.regions.rebuilding import last_change
from walkcore.service.regions.recipes import Recipe

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="it forks"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
    pytest.mark.usefixtures("without_samples"),
]

_DISK_EVENTS = ("os.rename", "shutil.rmtree", "shutil.copyfile", "os.remove")
_STORE_STEPS = [(regions, "_delete"), (regions, "_drop_unused"), (connection, "_detach")]


def forked(work):
    """The child's exit code, for the caller to wait for."""
    connection._stop_engine()  # a child cannot close one that it inherited
    if child := os.fork():
        return lambda: os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    code = 99
    try:
        code = work()
    finally:
        os._exit(code)


def signal_at(step, number):
    """Steps are the changes to the sources folders, and the start, middle and end of the commit."""
    steps, home, is_writing = count(), str(sources_home()), []

    def reached():
        if next(steps) == step:
            os.kill(os.getpid(), number)

    def before(module, name, real):
        def watched(*given):
            if name != "_detach":
                is_writing.append(True)
            if is_writing:
                is_writing[:] = [True] * (name != "_detach")
                reached()
            return real(*given)

        setattr(module, name, watched)

    for module, name in _STORE_STEPS:
        before(module, name, getattr(module, name))
    sys.addaudithook(
        lambda event, given: event in _DISK_EVENTS and home in str(given) and reached()
    )


def state(cache):
    kept = [path.name for path in history_folder("hamlet").glob("*") if path.name != "discarded"]
    assert {path.name for path in sources_home().iterdir()} <= {"hamlet", ".history"}
    last = last_change("hamlet")
    return areas(), lots(), len(kept), last and last.words, saved_scenarios(cache)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT], ids=["kill", "Ctrl+C"])
@pytest.mark.parametrize("command", ["build", "undo", "unpack"])
def test_a_change_that_is_stopped_at_any_step_loses_nothing(cache, tmp_path, command, number):
    source = save(tmp_path / "hamlet", **HAMLET)
    folder = add_place(Recipe("hamlet", source))
    save_scenario(cache, SavedScenario(Scenario("hamlet/all"), [], "In the file"))
    (file := tmp_path / "hall.walkcore").write_bytes(packed("hamlet"))
    delete_scenario(cache, "In the file")
    save_scenario(cache, SavedScenario(Scenario("hamlet/all", k=1), [], "Kept"))
    add_place(Recipe("hamlet", folder, [OwnFile("sites", lots_file(tmp_path, "mine"))]))
    words = {
        "build": ["build", "hamlet", "--replace", "sites", str(lots_file(tmp_path, "new"))],
        "undo": ["undo", "hamlet"],
        "unpack": ["unpack", str(file), "--replace"],
    }[command]
    start, errors = shutil.copytree(cache.parent, tmp_path / "start"), tmp_path / "errors"
    before, outcomes = state(cache), []
    for step in count():
        shutil.rmtree(cache.parent)
        shutil.copytree(start, cache.parent)

        def stopped(step=step):
            signal.signal(signal.SIGINT, signal.default_int_handler)
            signal_at(step, number)
            with errors.open("w") as told, redirect_stderr(told):
                return main(words)

        if (code := forked(stopped)()) == 0:
            break
        if number == signal.SIGINT:
            stored = " The change to hamlet had already been stored." * (areas() != before[0])
            told = errors.read_text().splitlines()[-1]
            assert (code, told) == (130, f"walkcore: stopped.{stored}")
        else:
            assert code == -signal.SIGKILL
            history.finish_interrupted()
        outcomes.append(state(cache))
        kept = lots()
        add_place(Recipe("hamlet", folder if folder.exists() else source, people=5))
        assert lots() == kept
    after = state(cache)
    done = outcomes.index(after)
    assert outcomes == [before] * done + [after] * (len(outcomes) - done)
    assert done > 0
    assert before != after


def test_a_build_finishes_what_a_killed_one_left(tmp_path):
    folder = add_place(Recipe("hamlet", save(tmp_path / "hamlet", **HAMLET)))

    def killed():
        sys.addaudithook(
            lambda event, given: event == "os.rename" and given[1] == str(folder) and os._exit(9)
        )
        add_place(Recipe("hamlet", folder, [OwnFile("sites", lots_file(tmp_path, "mine"))]))

    assert (forked(killed)(), folder.exists()) == (9, False)
    add_place(Recipe("hamlet", folder, people=5))
    assert lots() == ["mine"]


def test_ctrl_c_inside_the_database_is_no_failure(tmp_path, monkeypatch, capsys):
    add_place(Recipe("hamlet", save(tmp_path / "hamlet", **HAMLET)))
    before = areas(), contents(sources_home())

    def insert(database, *_):
        def batches():
            signal.raise_signal(signal.SIGINT)
            yield

        schema = regions.pa.schema([("instance", regions.pa.string())])
        database.register("incoming", regions.pa.RecordBatchReader.from_batches(schema, batches()))
        database.execute("INSERT INTO homes BY NAME FROM incoming")

    monkeypatch.setattr(regions, "_insert", insert)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert main(["build", "hamlet", "--people", "9"]) == 130
    finally:
        signal.signal(signal.SIGINT, previous)
    assert capsys.readouterr().err.endswith("walkcore: stopped.\n")
    assert (areas(), contents(sources_home())) == before


def test_two_builds_at_once_take_turns_and_both_count(tmp_path):
    run("build", "hamlet", "--from", source := save(tmp_path / "hamlet", **HAMLET))
    one, two, three = (
        Recipe("hamlet", source, [OwnFile("sites", lots_file(tmp_path, name, x), adds=True)])
        for name, x in (("one", 100), ("two", 200), ("three", 300))
    )
    (holding, say_holding), (go, say_go) = os.pipe(), os.pipe()

    def pause(_, step):
        if step == "Saving":
            os.write(say_holding, b".")
            os.read(go, 1)

    first = forked(lambda: add_place(one, pause) and 0)
    os.close(say_holding)
    os.read(holding, 1)
    history.finish_interrupted()  # it must leave a living builder's work alone
    waiting = {recipe.own[0].path: threading.Event() for recipe in (two, three)}

    def add(recipe):
        add_place(
            recipe, lambda _, step: step == history.WAITING and waiting[recipe.own[0].path].set()
        )

    with ThreadPoolExecutor(2) as threads:
        others = [threads.submit(add, recipe) for recipe in (two, three)]
        both_waited = all(event.wait(60) for event in waiting.values())
        os.write(say_go, b".")
        assert (both_waited, first(), [each.result() for each in others]) == (True, 0, [None] * 2)
    assert lots() == ["Mapped", "one", "three", "two"]
