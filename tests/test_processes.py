import subprocess

import pytest

from walkcore.errors import ScenarioError, refuse
from walkcore.processes import ChildProcess, CrashError, report


def test_a_child_returns_reports_refuses_and_says_why_it_crashed():
    heard = []
    child = ChildProcess(heard.append)
    try:
        assert child.submit(divmod, 7, 2).result() == (3, 1)
        child.submit(report, "news").result()
        assert heard == ["news"]
        with pytest.raises(ScenarioError, match="No"):
            child.submit(refuse, ["No."]).result()
        with pytest.raises(CrashError, match="ZeroDivisionError"):
            child.submit(divmod, 7, 0).result()
        assert not child.is_alive
    finally:
        child.shutdown()


def test_on_windows_too_a_child_has_its_own_process_group(monkeypatch):
    options = {}
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda _, **given: options.update(given))
    ChildProcess()
    assert (options["creationflags"], options["process_group"]) == (0x200, 0)
