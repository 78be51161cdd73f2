import subprocess

from walkcore.solvers.processes import start_child


def test_on_windows_too_a_child_has_its_own_process_group(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: options)
    options = start_child("any", stderr=subprocess.DEVNULL)
    assert (options["creationflags"], options["process_group"]) == (0x200, 0)
