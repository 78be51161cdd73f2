"""The web server around the pages."""

import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from streamlit.web.cli import main as streamlit

from walkcore import solvers
from walkcore.errors import WalkcoreError
from walkcore.hosting import is_public
from walkcore.jobs.queue import QUEUE
from walkcore.logs import failure_message, start_logging
from walkcore.model.instance import Instance
from walkcore.paths import APP_ROOT, cache_file
from walkcore.store.instances import load_instance
from walkcore.ui.widgets.page import as_literal
from walkcore.viz.maps.backdrop import streets_json

# A thread that lets go of the interpreter, as numpy and DuckDB do thousands of times a page, waits
# this long to get it back from a busy one. Python's default is 0.005.
SWITCH_INTERVAL_S = 0.0002
LONGEST_SHUTDOWN_S = 5


def serve(port: int | None) -> None:
    """Run the dashboard until it is interrupted. Without a port, the first free one from 8501."""
    options = [] if port is None else ["--server.port", str(port)]
    if is_public():
        options += ["--server.headless", "true", "--client.showErrorDetails", "none"]
    streamlit(["run", str(APP_ROOT / "app.py"), *options], prog_name="streamlit")


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    start_logging()
    # Before the port opens, so that no visitor waits for the compiler.
    solvers.warm_up(exact=True)
    gc.freeze()  # or each collection walks through numba's and Streamlit's objects
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    yield
    QUEUE.stop_all(LONGEST_SHUTDOWN_S)


def on_script_error(error: Exception) -> bool:
    """Whatever a page, a fragment or a callback raises. True keeps its traceback off the screen."""
    st.warning(as_literal(failure_message(error, "This page")))
    return True


def streets_url(instance: Instance) -> str:
    return f"streets/{instance.digest}.json"


def _streets(request: Request) -> Response:
    try:
        instance = load_instance(cache_file(), request.path_params["digest"])
    except WalkcoreError:
        return Response(status_code=404)
    forever = {"Cache-Control": "max-age=31536000, immutable"}  # the digest names the content
    return Response(streets_json(instance), media_type="application/json", headers=forever)


ROUTES = [Route("/streets/{digest}.json", _streets)]
