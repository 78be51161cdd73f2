"""A cache of release 1 is read as it is, and gains schema 2 with its first write."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import duckdb
import pytest

import walkcore
from tests.town import grid_town, save
from walkcore import CacheError
from walkcore.model.instance import digest_of
from walkcore.service.cache import connection
from walkcore.service.cache.connection import SCHEMA_VERSION, prepare
from walkcore.service.cache.instances import load_instance, stored_areas
from walkcore.service.cache.scenarios import delete_scenario, saved_scenarios
from walkcore.service.cache.scenery import load_scenery, load_surroundings

NOBODY = 65534


def contents(path):
    load_instance.cache_clear()
    areas = [area for area in stored_areas(path) if area.region == "town"]
    return areas, [digest_of(load_instance(path, a.digest)) for a in areas], saved_scenarios(path)


def test_reading_changes_nothing_and_what_is_new_is_unknown(release_1):
    stored, digest = release_1.read_bytes(), stored_areas(release_1)[0].digest
    instance = load_instance(release_1, digest)
    assert (set(instance.streets.kind), set(instance.sites.serves)) == ({""}, {""})
    assert (instance.streets.steps.any(), instance.facts.knows_steps) == (False, False)
    scenery = load_scenery(release_1, digest)
    assert len(scenery.context) + len(scenery.homes) + len(scenery.lots) == 0
    assert len(load_surroundings(release_1, digest)) == 0
    assert release_1.read_bytes() == stored


def test_an_old_region_is_the_same_beside_a_new_one(release_1, tmp_path, without_samples):
    before = contents(release_1)
    walkcore.build_region("new", save(tmp_path / "new", **grid_town()))
    assert contents(release_1) == before
    with duckdb.connect(release_1) as database:
        assert database.execute("FROM schema_version").fetchall() == [(SCHEMA_VERSION,)]


@pytest.fixture
def read_only(release_1, monkeypatch):
    """Permissions do not bind root, so for root the cache is opened as another user."""

    attach = connection._attach_if_free

    def attach_as_nobody(*arguments):
        os.seteuid(NOBODY)
        try:
            return attach(*arguments)
        finally:
            os.seteuid(0)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(release_1, folder))
        path.chmod(0o444)
        path.parent.chmod(0o555)
        monkeypatch.setenv("WALKCORE_DB", str(path))
        if os.geteuid() == 0:
            monkeypatch.setattr(connection, "_attach_if_free", attach_as_nobody)
        yield path


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX permissions")
def test_a_read_only_cache_opens_whole_and_is_not_called_damaged(read_only):
    stored, saved = read_only.read_bytes(), saved_scenarios(read_only)[0]
    assert [area.name for area in walkcore.list_areas()] == ["West", "East", "Moor"]
    assert walkcore.solve(saved.scenario).cached
    assert walkcore.solve(walkcore.Scenario("town/2", k=1)).placements
    for write in (prepare, lambda path: delete_scenario(path, saved.name)):
        with pytest.raises(CacheError, match=r"is read-only\. What it holds is safe"):
            write(read_only)
    assert read_only.read_bytes() == stored
