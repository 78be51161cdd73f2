"""The Explore page: one scenario, from headline to curves."""

import streamlit as st

from walkcore.ui import sections
from walkcore.ui.areas import available_areas
from walkcore.ui.controls import Controls
from walkcore.ui.curves import pause_curves, show_curves
from walkcore.ui.page import section, small_print
from walkcore.ui.plans import (
    MAIN,
    Shown,
    find_run_again,
    plan_for,
    remember_run,
    start_bounds,
    status_line,
)
from walkcore.ui.window import Window, window
from walkcore.viz import sentences
from walkcore.viz.decks import single_map
from walkcore.viz.frame import fit
from walkcore.viz.legend import legend_html
from walkcore.viz.markup import opening_html, small_print_html
from walkcore.viz.palette import PLAN, TODAY
from walkcore.viz.tables import plan_table

LEGEND_PX = 215


def explore() -> None:
    pause_curves()
    find_run_again("job", MAIN)
    room, areas = window(), available_areas()
    with st.sidebar:
        question = Controls().ask(areas)
    shown = plan_for(question, MAIN)
    remember_run("job", MAIN)
    outcome, instance = shown.outcome, question.instance

    # One element, however many notes there are: a map loses its view when those above it change.
    st.html(opening_html([instance], sentences.headline_html(outcome), outcome.result.notes))
    _map(shown, room)

    if outcome.result.placements:
        section("Where the new amenities go", "The numbers are those on the map.")
        st.html(plan_table(outcome))
    else:
        section("Where the new amenities go", "This plan adds nothing.")
        st.empty()
    sections.walking_times(
        [instance], [("Today", TODAY, outcome.today), ("With the plan", PLAN, outcome.planned)]
    )
    section("How many are enough", sentences.curve_explained(question.scenario, outcome.result))
    show_curves([("With the plan", PLAN, shown)])

    section("How the score works", sentences.HOW_SCORED)
    small_print(" ".join([sentences.TRADEMARK, *instance.facts.notes]))
    start_bounds(shown)


def _map(shown: Shown, room: Window) -> None:
    outcome = shown.outcome
    height = max(400, room.height - 262)
    frame = fit(outcome.instance, room.width - LEGEND_PX * (not room.narrow), height)
    with st.container(key="map-block"):
        with st.container(horizontal=True, vertical_alignment="center", key="map-bar"):
            style = sections.map_switches()
            status_line(shown)
        with st.container(horizontal=not room.narrow, wrap=False):
            st.pydeck_chart(
                single_map(sections.layers(outcome, style, frame), frame),
                height=height,
                alt=f"Map of the homes of {outcome.instance.name}, coloured by their score",
            )
            st.html(
                legend_html([outcome], style)
                + small_print_html(sentences.credit(outcome.instance)),
                width="stretch" if room.narrow else LEGEND_PX - 15,
            )
