"""What a map fetches from our server: its scripts, and the sheets of its basemap."""

import json
import secrets
import threading
from functools import lru_cache, partial
from importlib.resources import files

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from walkcore.errors import WalkcoreError
from walkcore.features.map.basemap import SHEETS, area_basemap, region_basemap
from walkcore.features.map.scene import SheetData
from walkcore.features.search import gazetteer
from walkcore.settings import cache_file

# A digest names the data, and this the code that draws it, so a browser may keep what it fetched.
EDITION = secrets.token_hex(4)
STATIC = "maps/static"
GAZETTEER = "gazetteer"  # for the search box, and served as a sheet is

_FOREVER = {"Cache-Control": "max-age=31536000, immutable"}
_BASEMAPS = {"area": area_basemap, "region": region_basemap}
_MAKING = threading.Lock()  # a map asks for all its sheets at once, and they share their work


def sheet_addresses(scope: str, digest: str) -> SheetData:
    """`scope` is "area" or "region"."""
    return partial("maps/{}/{}/{}.json?edition={edition}".format, scope, digest, edition=EDITION)


def _sheet(request: Request) -> Response:
    scope, digest, name = (request.path_params[part] for part in ("scope", "digest", "sheet"))
    if scope not in _BASEMAPS or name not in (*SHEETS, GAZETTEER):
        return Response(status_code=404)
    try:
        with _MAKING:
            text = _json(scope, digest, name)
    except WalkcoreError:
        return Response(status_code=404)
    return Response(text, media_type="application/json", headers=_FOREVER)


@lru_cache(maxsize=2 * len(SHEETS))
def _json(scope: str, digest: str, name: str) -> str:
    basemap = _BASEMAPS[scope](cache_file(), digest)
    if name == GAZETTEER:
        return json.dumps(gazetteer(basemap.instance), separators=(",", ":"))
    return str(getattr(basemap, name).geojson())


ROUTES = [
    Mount(f"/{STATIC}", StaticFiles(directory=str(files("walkcore.render.maps") / "static"))),
    Route("/maps/{scope}/{digest}/{sheet}.json", _sheet),
]
