import logging
import os

import pytest

from walkcore import logs
from walkcore.cli import main, regions


@pytest.fixture
def broken_command(monkeypatch):
    def fail(*_):
        raise KeyError("a detail")

    monkeypatch.setattr(regions, "ensure_samples", fail)
    return lambda: main(["areas"])


def test_a_bug_gives_a_plain_message_and_a_log_with_the_traceback(broken_command, cache, capsys):
    assert broken_command() == 1
    log = cache.with_name("walkcore.log")
    assert capsys.readouterr().err == (
        "walkcore: The command failed unexpectedly (KeyError). "
        f"To report this, attach the log {log}\n"
    )
    assert 'in fail\n    raise KeyError("a detail")' in log.read_text()
    assert logging.getLogger("walkcore").handlers == []


@pytest.mark.parametrize("why", ["public", "read-only"])
def test_without_a_file_the_traceback_goes_to_standard_error(
    broken_command, cache, capsys, monkeypatch, why
):
    if why == "public":
        monkeypatch.setenv("WALKCORE_PUBLIC", "1")
    else:
        monkeypatch.setattr(os, "access", lambda *_: False)
    broken_command()
    printed = capsys.readouterr().err
    assert "Traceback" in printed
    assert printed.endswith("The command failed unexpectedly (KeyError).\n")
    assert not cache.with_name("walkcore.log").exists()


def test_the_log_never_grows_past_three_files(cache, monkeypatch):
    monkeypatch.setattr(logs, "MOST_BYTES", 200)
    logs.start_logging()
    for _ in range(20):
        logs.failure_message(ValueError("x" * 50), "The test")
    logs.stop_logging()
    assert len(list(cache.parent.glob("walkcore.log*"))) == 3
