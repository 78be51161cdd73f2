"""The web server around the pages."""

import gc
import runpy
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import lru_cache

import streamlit as st
from starlette.routing import Mount, Route

from walkcore import solvers
from walkcore.logs import failure_message, start_logging
from walkcore.service import compiling
from walkcore.service.jobs.queue import LONGEST_SHUTDOWN_S, QUEUE
from walkcore.settings import APP_ROOT, is_public
from walkcore.ui import map_routes
from walkcore.ui.state.downloads import serve_file
from walkcore.ui.state.news import serve_news
from walkcore.ui.widgets.page import as_literal

# A thread that lets go of the interpreter, as numpy and DuckDB do thousands of times a page, waits
# this long to get it back from a busy one. Python's default is 0.005.
SWITCH_INTERVAL_S = 0.0002

_AT_ROOT = [*map_routes.ROUTES, Route("/news/{id}", serve_news), Route("/files/{id}", serve_file)]
# Pages use relative addresses, and Streamlit does not put our routes under its `baseUrlPath`.
ROUTES = _AT_ROOT + [
    Route("/{base:path}" + route.path, route.endpoint)
    if isinstance(route, Route)
    else Mount("/{base:path}" + route.path, route.app)
    for route in _AT_ROOT
    if isinstance(route, Route | Mount)
]


def serve(port: int | None) -> None:
    """Run the dashboard until it is interrupted. Without a port, the first free one from 8501."""
    config: dict[str, object] = {} if port is None else {"server.port": port}
    if is_public():
        config |= {"server.headless": True, "client.showErrorDetails": "none"}
    sys.argv = [str(APP_ROOT / "app.py")]  # Streamlit looks for its settings beside this
    runpy.run_path(sys.argv[0])["app"].run(config=config)


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    start_logging()
    compiling.wait_for(compiling.SEARCH)  # before the port opens, as the first page needs it
    solvers.warm_up()
    freeze_libraries()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    yield
    QUEUE.stop_all(LONGEST_SHUTDOWN_S)


def freeze_libraries() -> None:
    """Or the collection after every rerun walks through their objects. Some are loaded late."""
    _freeze_once_for(len(sys.modules))


@lru_cache(maxsize=1)
def _freeze_once_for(_modules: int) -> None:
    gc.collect()
    gc.freeze()


def on_script_error(error: Exception) -> bool:
    """Whatever a page, a fragment or a callback raises. True keeps its traceback off the screen."""
    st.warning(as_literal(failure_message(error, "This page")))
    return True
