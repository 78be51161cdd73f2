"""Layers put together as maps: one alone, or two that pan together."""

import json
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import pydeck as pdk
from pydeck.bindings.json_tools import default_serialize

from walkcore.viz.html.templating import macros
from walkcore.viz.maps.frame import Frame
from walkcore.viz.palette import INK, LAND

# A style of one plain layer asks no server for tiles, and still brings the zoom buttons.
_BLANK_STYLE = "data:application/json," + quote(
    json.dumps(
        {
            "version": 8,
            "sources": {},
            "layers": [{"id": "land", "type": "background", "paint": {"background-color": LAND}}],
        }
    )
)
_TOOLTIP = {
    "html": str(macros(__package__, "tooltip.html").tooltip()),
    "style": {"backgroundColor": INK, "color": "white", "fontSize": "13px", "borderRadius": "6px"},
}
_CAMERA_HEIGHT = 1.5  # deck.gl's, in screen heights


class _CompactDeck(pdk.Deck):  # type: ignore[misc]
    def to_json(self) -> str:
        """pydeck indents its JSON, which doubles the time of a redraw."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def single_map(layers: Sequence[pdk.Layer], frame: Frame) -> pdk.Deck:
    return _deck(layers, [pdk.View("MapView", controller={"dragRotate": False})], frame)


def twin_maps(left: Sequence[pdk.Layer], right: Sequence[pdk.Layer], frame: Frame) -> pdk.Deck:
    """Two views of one camera.

    Streamlit draws every layer in every view. So the left layers are lifted above the ground and
    the right ones sunk below it, and each view, without perspective, sees only its own side.
    """
    sides = [
        ("left", left, "0%", 1000, (-500, _CAMERA_HEIGHT)),
        ("right", right, "50%", -1000, (_CAMERA_HEIGHT, 500)),
    ]
    views = []
    for name, layers, x, height_m, (near, far) in sides:
        for layer in layers:
            layer.id = f"{name}-{layer.id}"
            layer.model_matrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, height_m, 1]
        views.append(
            pdk.View(
                "MapView",
                id=name,
                x=x,
                width="50%",
                controller={"dragRotate": False},
                orthographic=True,
                near_z=near,
                far_z=far,
            )
        )
    return _deck([*left, *right], views, frame)


def _deck(layers: Sequence[pdk.Layer], views: list[Any], frame: Frame) -> pdk.Deck:
    deck = _CompactDeck(
        layers=list(layers),
        views=views,
        initial_view_state=pdk.ViewState(longitude=frame.lon, latitude=frame.lat, zoom=frame.zoom),
        map_provider=None,
        tooltip=_TOOLTIP,
        parameters={"depthCompare": "always"},
    )
    deck.map_style = _BLANK_STYLE
    return deck
