"""A killed process or a full disk loses nothing that was stored before."""

import signal
import subprocess
import sys

import pytest

import walkcore
from tests.town import grid_town, save
from walkcore import CacheError, Scenario
from walkcore.model.saved import SavedScenario
from walkcore.service.cache.connection import reading
from walkcore.service.cache.instances import stored_areas
from walkcore.service.cache.scenarios import save_scenario, saved_scenarios

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals and limits")

KEPT = SavedScenario(Scenario("town/1", k=1), [("grocery", "l120-10")], "Kept", "First notes")

PRELUDE = """
import os, resource, signal, sys
from dataclasses import replace
import walkcore
from walkcore.cli import main
from walkcore.settings import cache_file
from walkcore.service.cache import regions, scenarios

def die_after(module, name, calls):
    real, made = getattr(module, name), []
    def fatal(*arguments):
        made.append(real(*arguments))
        if len(made) == calls:
            os.kill(os.getpid(), signal.SIGKILL)
    setattr(module, name, fatal)

def save(**changes):
    kept = scenarios.find_scenario(cache_file(), "Kept")
    scenarios.save_scenario(cache_file(), replace(kept, **changes), overwrite=True)

def fill_the_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
"""


def run(code, *arguments):
    command = [sys.executable, "-B", "-c", PRELUDE + code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture
def is_intact(town):
    save_scenario(town, KEPT)
    score, areas = walkcore.solve(KEPT.scenario).score, stored_areas(town)

    def check():
        result = walkcore.solve(KEPT.scenario)
        assert (result.cached, result.score, stored_areas(town)) == (True, score, areas)
        assert not walkcore.solve(Scenario("town/1", k=0)).cached
        assert walkcore.solve(Scenario("town/1", k=0)).cached  # so it can be written again
        return KEPT in saved_scenarios(town)

    return check


@pytest.fixture
def other_sources(tmp_path):
    return save(tmp_path / "changed", **grid_town() | {"sites": []})


def test_a_kill_during_a_build(is_intact, other_sources):
    code = "die_after(regions, '_insert', 2); walkcore.build_region('town', sys.argv[1])"
    assert run(code, other_sources).returncode == -signal.SIGKILL
    assert is_intact()


def test_a_kill_during_a_save(is_intact):
    assert run("die_after(scenarios, '_put', 1); save(notes='New')").returncode == -signal.SIGKILL
    assert is_intact()


def test_a_kill_between_a_commit_and_its_checkpoint(is_intact, town):
    code = """
from walkcore.service.cache.connection import writing
kept = scenarios.find_scenario(cache_file(), "Kept")
with writing(cache_file()) as connection:
    scenarios._put(connection, replace(kept, name="Last"))
    connection.commit()
    os.kill(os.getpid(), signal.SIGKILL)
"""
    assert run(code).returncode == -signal.SIGKILL
    assert town.with_suffix(".duckdb.wal").stat().st_size
    assert [saved.name for saved in saved_scenarios(town)] == ["Last", "Kept"]
    assert is_intact()


def test_a_full_disk_fails_a_build_and_a_save_but_still_answers(is_intact, other_sources):
    code = """
fill_the_disk()
print(main(["build", "town", "--from", sys.argv[1]]), len(walkcore.list_areas("town")))
print(len(walkcore.solve(walkcore.Scenario("town/2", k=1)).placements))
try:
    save(notes="New")
except walkcore.CacheError as error:
    print(error)
"""
    ran = run(code, other_sources)
    assert ran.returncode == 0, ran.stderr
    built, solved, saved = ran.stdout.splitlines()
    assert (built, solved) == ("1 3", "3")
    assert "Traceback" not in ran.stderr
    assert "Free some space" in saved
    assert "Free some space" in ran.stderr
    assert is_intact()


@pytest.mark.parametrize("share", [0.001, 0.5])
def test_a_cache_that_was_cut_short_is_named_and_left_alone(town, share):
    content = town.read_bytes()
    town.write_bytes(content := content[: int(share * len(content))])
    with pytest.raises(CacheError, match="move the file away"):
        walkcore.solve(Scenario("town/1"))
    assert town.read_bytes() == content


@pytest.mark.parametrize(
    "mishap", ["die_after(connection, '_migrate', 1)", "fill_the_disk()"], ids=["kill", "full disk"]
)
def test_a_migration_that_cannot_finish_leaves_the_old_file_whole(release_1, mishap):
    before = stored_areas(release_1), saved_scenarios(release_1)
    imports = "from walkcore.service.cache import connection"
    ran = run(f"{imports}; {mishap}; connection.prepare(cache_file())")
    assert ran.returncode == -signal.SIGKILL or "Free some space" in ran.stderr
    with reading(release_1) as connection:
        assert connection.execute("FROM schema_version").fetchall() == [(1,)]
        assert "revision" not in connection.table("regions").columns
    save_scenario(release_1, KEPT)
    assert (stored_areas(release_1), saved_scenarios(release_1)[1:]) == before
