"""Fixtures that spare the tests work which they would repeat, and which is not their subject."""

import functools
import gc
import hashlib
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import fields

import pytest
from pyproj import CRS

from walkcore.service.jobs import batches
from walkcore.service.regions import building
from walkcore.solvers.search import search

HELD_BACK = ExitStack()  # pages' background work, until a test waits for it or ends
_SEARCHED = {}


@pytest.fixture(scope="session", autouse=True)
def _less_work_for_each_page():
    """Streamlit would walk through all objects after each run, and all packages for each page."""
    from streamlit import config
    from streamlit.components.v2 import manifest_scanner

    config.set_option("runner.postScriptGC", False)
    manifest_scanner.scan_component_manifests = list  # our components have no manifests
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _no_polling_while_a_page_runs():
    """AppTest would wake a thousand times a second to see whether it has finished."""
    from streamlit.testing.v1 import local_script_runner

    poll = local_script_runner.require_widgets_deltas

    def wait(runner, timeout):
        runner._script_thread.join(timeout)
        poll(runner, timeout=1)

    local_script_runner.require_widgets_deltas = wait


@pytest.fixture(scope="session", autouse=True)
def _each_crs_is_parsed_once():
    """PROJ takes longer over a GeoParquet file's CRS than walkcore takes over a small layer."""
    parse, from_json = CRS.from_user_input, functools.cache(CRS)
    CRS.from_user_input = staticmethod(
        lambda given, **more: (
            from_json(json.dumps(given))
            if isinstance(given, dict) and "$schema" in given
            else parse(given, **more)
        )
    )


@pytest.fixture
def held_back():
    """Lets go of what a test has left in `HELD_BACK`."""
    with HELD_BACK:
        yield


@pytest.fixture
def each_search_once(monkeypatch):
    """A search that is not cut short always gives the same plan, and many tests ask alike."""

    def remembered(problem, stop):
        values = [getattr(problem, field.name) for field in fields(problem)]
        key = hashlib.sha256(pickle.dumps(values)).digest()
        plan = _SEARCHED[key] if key in _SEARCHED else search(problem, stop)
        if stop.reason is None:
            _SEARCHED[key] = plan
        return plan

    monkeypatch.setattr("walkcore.solvers.search.search", remembered)


@pytest.fixture
def without_samples(monkeypatch):
    """Saves the seconds that an empty cache would spend on them."""
    monkeypatch.setattr(building, "build_samples", lambda progress: None)


@pytest.fixture
def batch_in_a_thread(monkeypatch):
    """Saves the seconds that a batch's workers take to start."""

    class Worker(ThreadPoolExecutor):
        is_alive = True

    monkeypatch.setattr(batches, "ChildProcess", lambda nice: Worker())
    monkeypatch.setattr(batches, "cores", lambda: 1)
