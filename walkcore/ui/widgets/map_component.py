"""The widget that puts a map's scene on a page, and reports clicks on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import streamlit as st
from markupsafe import Markup

from walkcore.analysis.finder import Place
from walkcore.ui.map_routes import EDITION, STATIC
from walkcore.viz.maps.frame import Bounds
from walkcore.viz.maps.sheets import Json

_SCRIPT = Path(__file__).with_suffix(".js").read_text("utf-8")
_LIBRARY = "vendor/maplibre-gl/maplibre-gl"
_FILES = [
    f"{STATIC}/{file}?edition={EDITION}"
    for file in (f"{_LIBRARY}.css", f"{_LIBRARY}.js", "map.css", "key.css", "map.js")
]
_WORDS = {
    "loading": "Loading the map…",
    "refit": "Show the whole area",
    "failure": "This browser cannot draw the map, because WebGL is turned off or missing.",
}


@dataclass(frozen=True)
class MapClick:
    lon: float
    lat: float
    place: Place | None  # None on bare ground
    category: str | None  # of the new amenity whose pin it was, since a lot can hold several
    area: str | None  # on a map of a region


def show_map(
    name: str,
    panels: Sequence[Json],
    key: Markup,
    *,
    height: str,
    linked: bool = False,
    on_click: Callable[[MapClick], None] | None = None,
    reports_window: bool = False,
) -> None:
    """`height` is a CSS length, and includes the key. Linked panels pan together."""

    def clicked() -> None:
        if on_click and (click := st.session_state[name].get("click")):
            on_click(_read(click))

    scene = {"panels": panels, "key": str(key), "linked": linked, "words": _WORDS}
    data = {"name": name, "height": height, "files": _FILES, "clickable": on_click is not None}
    component = st.components.v2.component("map", js=_SCRIPT, isolate_styles=False)
    data |= {"scene": scene, "window": (map_window(name) or ()) if reports_window else None}
    component(key=name, data=data, on_click_change=clicked, on_window_change=lambda: None)


def map_window(name: str = "map") -> Bounds | None:
    """What a map with `reports_window` shows, if the visitor has moved it."""
    if not (window := st.session_state.get(name, {}).get("window")):
        return None
    west, south, east, north = map(float, window)
    return west, south, east, north


def _read(click: dict[str, Any]) -> MapClick:
    picked: Any = click.get("place") or ""
    kind, _, name = picked.partition(":")
    place = Place(kind, name) if kind in ("home", "site", "amenity") else None
    area = name if kind == "area" else None
    return MapClick(float(click["lon"]), float(click["lat"]), place, click.get("category"), area)
