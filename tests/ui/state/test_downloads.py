"""Downloads that cross with a redrawing."""

from types import SimpleNamespace

import pytest
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from tests.visitor import fetched_json, visit
from walkcore.ui.state import downloads


@pytest.mark.shares_server
def test_neither_the_click_nor_its_file_is_lost_to_a_redrawing(server):
    with visit(server, "options") as visitor:
        on_screen = visitor.download_id("Scenario file")
        visitor.rerun()
        assert visitor.download_id("Scenario file") != on_screen
        address = visitor.ask_for_file(on_screen)
        visitor.rerun()
        visitor.rerun()
        assert "scenario" in str(fetched_json(address))


def test_what_no_page_offers_is_dropped_after_the_grace(monkeypatch):
    def sweep_at(graces):
        clock = SimpleNamespace(monotonic=lambda: graces * downloads.GRACE_S)
        monkeypatch.setattr(downloads, "time", clock)
        files.remove_orphaned_files()

    files = downloads.LingeringFiles(MemoryMediaFileStorage("/media"))
    old, new = (files.add_deferred(lambda: b"plan", "text/plain", "one place") for _ in range(2))
    name = files.execute_deferred(old).removeprefix("/media/")
    sweep_at(0)
    sweep_at(0.9)
    assert files.execute_deferred(old).endswith(name)
    sweep_at(1.1)
    with pytest.raises(MediaFileStorageError):
        files.execute_deferred(old)
    assert files.read_file(name).content == b"plan"  # it was made again, so its grace began again
    sweep_at(2.2)
    assert files.read_file(name) is None
    assert files.execute_deferred(new).endswith(name)
