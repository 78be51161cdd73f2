"""Maps of plans, with their streets from this server."""

from collections.abc import Sequence
from dataclasses import replace

import pydeck as pdk
import streamlit as st

from walkcore.analysis.compare import Move
from walkcore.analysis.outcome import Outcome
from walkcore.text.explanations import credit
from walkcore.ui.server import streets_url
from walkcore.ui.widgets.window import Window
from walkcore.viz.html.markup import small_print_html
from walkcore.viz.maps.decks import single_map, twin_maps
from walkcore.viz.maps.frame import Frame, fit
from walkcore.viz.maps.layers import map_layers
from walkcore.viz.maps.legend import legend_html
from walkcore.viz.maps.views import MapStyle
from walkcore.viz.palette import OTHER_PLAN, PLAN


def served_layers(outcome: Outcome, style: MapStyle, frame: Frame) -> list[pdk.Layer]:
    return map_layers(outcome, style, frame, streets_url(outcome.instance))


def two_maps(a: Outcome, b: Outcome, moves: Sequence[Move], style: MapStyle, room: Window) -> None:
    """Side by side, with a legend. Within one area they pan together, and differences stand out."""
    height = max(380, room.height - 390)
    frames = [fit(side.instance, room.width / 2, height) for side in (a, b)]
    if a.instance.area == b.instance.area:
        differing = [move for move in moves if not move.same]
        in_a = {move.in_a: PLAN for move in differing if move.in_a is not None}
        in_b = {move.in_b: OTHER_PLAN for move in differing if move.in_b is not None}
        left = served_layers(a, replace(style, pin_colours=in_a), frames[0])
        right = served_layers(b, replace(style, pin_colours=in_b), frames[0])
        with st.container(key="twin-maps"):
            alt = "One plan on the left and the other on the right"
            st.pydeck_chart(twin_maps(left, right, frames[0]), height=height, alt=alt)
    else:
        for column, side, frame in zip(st.columns(2), (a, b), frames, strict=True):
            deck = single_map(served_layers(side, style, frame), frame)
            column.pydeck_chart(deck, height=height, alt=f"Map of {side.instance.name}")
    with st.container(key="wide-legend"):
        credits = " ".join(dict.fromkeys(credit(side.instance.facts) for side in (a, b)))
        st.html(legend_html([a, b], style) + small_print_html(credits))
