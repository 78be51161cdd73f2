"""Choosing an area, and building the samples on first launch."""

import streamlit as st

from walkcore.regions.samples import areas_with_samples
from walkcore.ui.state.address import switch_to
from walkcore.ui.state.areas import BuiltAreas, region_of
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import among, bound
from walkcore.ui.widgets.draft_controls import DraftControls
from walkcore.ui.widgets.page import as_literal


def built_areas() -> BuiltAreas:
    bar = st.empty()

    def show(share: float, step: str) -> None:
        bar.progress(share, f"Setting up for the first time. {as_literal(step)}…")

    areas = areas_with_samples(show, with_wholes=True)
    bar.empty()
    return BuiltAreas(areas)


def open_region(region: str) -> None:
    """On Explore."""
    session().go_to_region(region, built_areas())
    switch_to("explore")


def area_boxes(controls: DraftControls, areas: BuiltAreas) -> None:
    area, side = controls.scenario.area, controls.side
    region = region_of(area)
    bound(
        st.selectbox,
        "Region",
        controls.key("region"),
        region,
        lambda chosen: session().go_to_region(chosen, areas, side),
        **among(areas.titles(areas.regions)),
    )
    names = areas.names(region)
    if len(names) == 1:
        return
    if len(set(names.values())) < len(names):
        names = {each: f"{name} ({each.partition('/')[2]})" for each, name in names.items()}
    bound(
        st.selectbox,
        "Area",
        controls.key(f"area:{region}"),
        area,
        lambda chosen: session().go_to_area(chosen, areas, side),
        **among(names),
    )
