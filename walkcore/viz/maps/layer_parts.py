"""The pieces that deck.gl layers are made of."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pydeck as pdk
from pydeck.types import String

from walkcore.analysis.finder import Place
from walkcore.model.arrays import Floats

Row = dict[str, Any]


def path_layer(name: str, data: Any, colour: Any, width: float) -> pdk.Layer:
    return pdk.Layer(
        "PathLayer",
        data,
        id=name,
        get_path="path",
        get_color=colour,
        get_width=width,
        width_units=String("pixels"),
        joint_rounded=True,
    )


def icon_layer(
    name: str, rows: list[Row], url: str, *, size_m: float, pixels: tuple[float, float], **more: Any
) -> pdk.Layer:
    return pdk.Layer(
        "IconLayer",
        rows,
        id=name,
        icon_atlas=String(url),
        icon_mapping={"only": {"x": 0, "y": 0, "width": 48, "height": 48}},
        get_icon=String("@@='only'"),
        get_position="p",
        get_size=size_m,
        size_units=String("meters"),
        size_min_pixels=pixels[0],
        size_max_pixels=pixels[1],
        pickable=True,
        **more,
    )


def disc_layer(name: str, rows: list[Row], radius_px: Any, **more: Any) -> pdk.Layer:
    """Outlined, and of one size at every zoom."""
    return pdk.Layer(
        "ScatterplotLayer",
        rows,
        id=name,
        get_position="p",
        get_radius=radius_px,
        radius_units=String("pixels"),
        line_width_units=String("pixels"),
        stroked=True,
        **more,
    )


def positions(lon: Floats, lat: Floats) -> list[list[float]]:
    return np.column_stack([lon, lat]).round(5).tolist()  # type: ignore[no-any-return]


def tip(position: Sequence[float], title: str, details: str, place: Place) -> Row:
    """A row with a tooltip, and the place that a click on it picks."""
    return {"p": position, "t": literal(title), "d": literal(details), "i": ":".join(place)}


def clicked_place(row: Row) -> Place:
    kind, _, place = row["i"].partition(":")
    return Place(kind, place)


def literal(text: str) -> str:
    """deck.gl evaluates a string that starts with "@@"; an invisible first letter keeps it text."""
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("@@") else text
