"""A server that hangs holds nobody up."""

import socket
import threading
from contextlib import ExitStack, suppress

import pytest

from walkcore.errors import SourceError
from walkcore.ingest.download import web
from walkcore.ingest.download.overpass import download_layers
from walkcore.ingest.download.places import NOMINATIM, around_point, find_matches
from walkcore.ingest.download.web import fetch_file
from walkcore.service.jobs.kinds import submit_build

HEAD = b"HTTP/1.1 200 OK\r\nContent-Length: 9000000\r\n\r\n"
HANGS = {  # what is sent at once, and then again and again
    "at connecting": None,
    "before the headers": (b"", b""),
    "in trickling headers": (b"HTTP/1.1 200 OK\r\nX: ", b"x"),
    "in the body": (HEAD + bytes(100_000), b""),
    "in a trickling body": (HEAD, b" "),
}


@pytest.fixture(params=HANGS)
def hung(request, monkeypatch):
    """Every service is at a server that hangs."""
    over, sent = threading.Event(), HANGS[request.param]

    def serve():
        with suppress(OSError), listener.accept()[0] as client:
            client.sendall(sent[0])
            while not over.wait(0.005):
                client.sendall(sent[1])

    with ExitStack() as stack:
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0), backlog=0))
        if sent is None:  # its one place in the queue is taken
            stack.enter_context(socket.create_connection(listener.getsockname()))
        else:
            threading.Thread(target=serve, daemon=True).start()
        for variable in ("WALKCORE_NOMINATIM_URL", "WALKCORE_OVERPASS_URL"):
            monkeypatch.setenv(variable, f"http://127.0.0.1:{listener.getsockname()[1]}")
        monkeypatch.setattr(web, "_TICK_S", 0.01)
        yield request.param
        over.set()


DOWNLOADS = {
    "search": lambda parts, report: find_matches("Mill", parts, report),
    "map": lambda parts, report: download_layers(around_point(50, 10, 500), parts, report),
    "file": lambda parts, report: fetch_file(NOMINATIM, NOMINATIM.url, "a", 10**8, parts, report),
}


@pytest.mark.parametrize("download", DOWNLOADS)
def test_cancel_stops_a_hung_download_and_the_next_build_runs(hung, parts, download):
    reports = threading.Semaphore(0)

    def build(report):
        return DOWNLOADS[download](parts, lambda *step: (report(*step), reports.release()))

    job = submit_build("hung", build)
    assert all(reports.acquire(timeout=30) for _ in range(8))  # more than come before the hang
    job.cancel()
    assert submit_build("next", lambda _: job.is_over).wait(10)
    assert (job.result, job.error) == (None, "")


def test_a_hung_search_is_given_up_after_one_try(hung, parts, monkeypatch):
    monkeypatch.setattr(web, "AWAITED_SILENCE_S", 0.1)
    with pytest.raises(SourceError, match=r"did not answer in time\. "):
        find_matches("Mill", parts)
    assert not any(parts.folder.iterdir())
