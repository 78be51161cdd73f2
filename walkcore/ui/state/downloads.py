"""What a download needs from the server, as its click travels apart from the page's redrawing."""

import time
from collections.abc import Callable

from streamlit import runtime
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorage
from streamlit.runtime.scriptrunner import get_script_run_ctx

GRACE_S = 30.0
TEXT_LAG_S = 0.5  # a browser may send the click first
LONGEST_DRAWING_S = 10.0


class LingeringFiles(MediaFileManager):
    """Keeps what no page offers any more for `GRACE_S`.

    Streamlit drops it when anyone's page is next drawn. That loses a click on a button that is
    being redrawn, and a file that has been made but not yet fetched.
    """

    def __init__(self, storage: MediaFileStorage) -> None:
        super().__init__(storage)
        self._withdrawn_at: dict[str, float] = {}

    def execute_deferred(self, file_id: str) -> str:
        address = super().execute_deferred(file_id)
        with self._lock:  # a file's id comes from its content, so it may have been made before
            self._withdrawn_at = {
                each: since for each, since in self._withdrawn_at.items() if each not in address
            }
        return address

    def remove_orphaned_files(self) -> None:
        with self._lock:
            pages, now = self._files_by_session_and_coord.values(), time.monotonic()
            offered = {each for page in pages for each in page.values()}
            self._withdrawn_at = {
                each: self._withdrawn_at.get(each, now)
                for each in {*self._file_metadata, *self._deferred_callables} - offered
            }
            for each, since in self._withdrawn_at.items():
                if now - since > GRACE_S:
                    drop = (
                        self._delete_file if each in self._file_metadata else self._drop_deferred_id
                    )
                    drop(each)


def let_downloads_linger() -> None:
    """Call it before the first page is drawn."""
    server = runtime.get_instance()
    server._media_file_mgr = LingeringFiles(server.media_file_mgr._storage)


def last_letters_waiter() -> Callable[[], None]:
    """A download calls the result, to let the page take in what was typed just before the click."""
    context = get_script_run_ctx()
    assert context is not None
    session_id = context.session_id

    def wait() -> None:
        time.sleep(TEXT_LAG_S)
        deadline = time.monotonic() + LONGEST_DRAWING_S
        while _is_being_drawn(session_id) and time.monotonic() < deadline:
            time.sleep(0.05)

    return wait


def _is_being_drawn(session_id: str) -> bool:
    """True from the moment that the browser's message arrives, before our own code has begun."""
    if not runtime.exists():
        return False
    visit = runtime.get_instance()._session_mgr.get_active_session_info(session_id)
    return visit is not None and visit.session._scriptrunner is not None
