"""Every file of a site, in memory."""

from base64 import b64encode
from collections.abc import Sequence
from importlib.resources import files

import numpy as np

from walkcore.analysis.shortlist import Shortlist
from walkcore.export.canvas import webp
from walkcore.export.fonts import legible_language
from walkcore.export.maps import map_figure
from walkcore.export.site.folder import ASSETS, Files, digest
from walkcore.export.site.map_data import area_script, dot_m
from walkcore.export.site.page import page_html
from walkcore.export.site.settings import SiteSettings
from walkcore.export.site.views import SiteView, views_of
from walkcore.model.instance import Instance
from walkcore.text.language import speaking
from walkcore.viz.maps.frame import bounds_of, fit

_PICTURE_WIDTH_PX = 480
_MAP = files("walkcore.viz.maps") / "static"
_LIBRARY = _MAP / "vendor" / "maplibre-gl"
_OWN = files(__package__) / "static"
_STATIC = {
    "maplibre-gl.js": _LIBRARY / "maplibre-gl.js",
    "maplibre-gl.css": _LIBRARY / "maplibre-gl.css",
    "maplibre-gl-LICENSE.txt": _LIBRARY / "LICENSE.txt",
    **{name: _MAP / name for name in ("map.js", "finder.js", "map.css")},
    **{name: _OWN / name for name in ("site.js", "unpack.js")},
}
_STYLE = (_MAP / "key.css", _OWN / "site.css")


def site_files(shortlist: Shortlist, settings: SiteSettings) -> Files:
    views, size = views_of(shortlist), _picture_px(shortlist.today.instance)
    assets = {name: file.read_bytes() for name, file in _STATIC.items()}
    assets["area.js"] = area_script(views)
    # With its digest in its address, a browser never mixes an earlier site's file into this one.
    addresses = {name: f"{ASSETS}/{name}?{digest(file)[:8]}" for name, file in assets.items()}
    # What a page needs to be read is in it, since a phone opens a file without its neighbours.
    addresses["style"] = _data_address("text/css", b"".join(file.read_bytes() for file in _STYLE))
    with speaking(settings.languages[0]), speaking(legible_language()):
        addresses |= _pictures(views, size)
    site = {f"{ASSETS}/{name}": content for name, content in assets.items()}
    for language in settings.languages:
        with speaking(language):
            html = page_html(shortlist, views, settings, addresses, size)
        site[settings.page_of(language)] = html.encode()
    return site


def _pictures(views: Sequence[SiteView], size: tuple[int, int]) -> dict[str, str]:
    radius = dot_m(views[0].outcome.instance)
    return {
        f"{view.key}.webp": _data_address(
            "image/webp", webp(map_figure(view.outcome, view.style, *size, radius), 2)
        )
        for view in views
    }


def _data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{b64encode(content).decode()}"


def _picture_px(instance: Instance) -> tuple[int, int]:
    bounds = bounds_of([instance.boundary])
    corners = fit(bounds, 1000, 1000).pixels(np.array(bounds[::2]), np.array(bounds[1::2]))
    across, up = np.maximum(np.ptp(corners, axis=0), 1)
    return _PICTURE_WIDTH_PX, round(_PICTURE_WIDTH_PX * min(max(up / across, 0.7), 1.3))
