"""The web server around the pages."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from streamlit.web.cli import main as streamlit

from walkcore import solvers
from walkcore.errors import WalkcoreError
from walkcore.hosting import is_public
from walkcore.jobs.solves import Queue
from walkcore.logs import start_logging
from walkcore.model.instance import Instance
from walkcore.paths import APP_ROOT, cache_file
from walkcore.store.instances import load_instance
from walkcore.ui.state.stepwise import pause_all
from walkcore.viz.maps.backdrop import streets_json

QUEUE = Queue()  # one for all visitors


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
    yield
    stop_background_work()


def stop_background_work() -> None:
    QUEUE.cancel_all()
    pause_all()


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
