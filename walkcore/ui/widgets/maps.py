"""The maps of the pages. Each brings its key, scale bar and credit. Heights are CSS lengths."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from walkcore.analysis.compare import Move
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.shortlist import Shortlist
from walkcore.analysis.standing import Standing
from walkcore.export.grounds import ground_of, region_ground
from walkcore.model.instance import Instance
from walkcore.paths import cache_file
from walkcore.ui.map_routes import sheet_addresses
from walkcore.ui.widgets.map_component import MapClick, show_map
from walkcore.viz.maps import overview
from walkcore.viz.maps.legend import legend_html
from walkcore.viz.maps.options import small_maps, small_maps_key
from walkcore.viz.maps.scene import plan_panel
from walkcore.viz.maps.sheets import Json
from walkcore.viz.maps.views import MapStyle, View, marked_gain
from walkcore.viz.palette import OTHER_PLAN, PLAN


def plan_map(
    outcome: Outcome,
    style: MapStyle,
    *,
    height: str,
    on_click: Callable[[MapClick], None] | None = None,
) -> None:
    key = legend_html([outcome], style, dots=ground_of(outcome.instance).mostly_dots)
    is_sharing = bool(st.session_state.get("share"))  # whose picture is of the view on screen
    show_map(
        "map",
        [_panel(outcome, style)],
        key,
        height=height,
        on_click=on_click,
        reports_window=is_sharing,
    )


def two_maps(
    a: Outcome,
    b: Outcome,
    moves: Sequence[Move],
    style: MapStyle,
    *,
    labels: Sequence[str],
    height: str,
) -> None:
    """Within one area they pan together, and the pins that differ stand out."""
    same_area = a.instance.area == b.instance.area
    style = replace(style, marked_gain=marked_gain([a, b]))
    differing = [move for move in moves if same_area and not move.same]
    in_a = {move.in_a: PLAN for move in differing if move.in_a is not None}
    in_b = {move.in_b: OTHER_PLAN for move in differing if move.in_b is not None}
    panels = [
        _panel(side, replace(style, pin_colours=colours), label)
        for side, colours, label in zip((a, b), (in_a, in_b), labels, strict=True)
    ]
    dots = any(ground_of(side.instance).mostly_dots for side in (a, b))
    key = legend_html([a, b], style, dots=dots)
    show_map("two-maps", panels, key, height=height, linked=same_area)


def option_maps(shortlist: Shortlist, view: View) -> None:
    """They pan together. Their page's style sets their size."""
    maps, ground = small_maps(shortlist, view), ground_of(shortlist.today.instance)
    panels = [_panel(outcome, style, label) for label, outcome, style in maps]
    key = small_maps_key(maps, dots=ground.mostly_dots)
    show_map("small-maps", panels, key, height="auto", linked=True)


def region_map(
    whole: Instance, ranking: Sequence[Standing], shading: overview.Shading, *, height: str
) -> str | None:
    """The area that was just clicked, if it has homes."""
    ground = region_ground(cache_file(), whole.digest)
    sheets = sheet_addresses("region", whole.digest)
    panels = overview.region_panels(ground, ranking, shading, sheets)
    key = overview.legend_html(ranking, shading, some_empty=len(ranking) < len(ground.boundaries))

    def remember(click: MapClick) -> None:
        st.session_state["clicked_area"] = click.area

    show_map("region-map", panels, key, height=height, on_click=remember)
    clicked = st.session_state.pop("clicked_area", None)
    return next((standing.area for standing in ranking if standing.area == clicked), None)


def _panel(outcome: Outcome, style: MapStyle, label: str = "") -> Json:
    ground = ground_of(outcome.instance)
    sheets = sheet_addresses("area", ground.instance.digest)
    return plan_panel(outcome, style, ground, sheets, label)
