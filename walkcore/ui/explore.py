"""The Explore page: one scenario, from headline to curves."""

import streamlit as st

from walkcore.analysis.outcome import Outcome
from walkcore.ui import sections
from walkcore.ui.areas import available_areas
from walkcore.ui.controls import Controls
from walkcore.ui.curves import pause_curves, show_curves
from walkcore.ui.page import section, small_print
from walkcore.ui.window import Window, window
from walkcore.viz import sentences
from walkcore.viz.decks import single_map
from walkcore.viz.frame import fit
from walkcore.viz.legend import legend_html
from walkcore.viz.markup import opening_html
from walkcore.viz.palette import PLAN, TODAY
from walkcore.viz.tables import plan_table

LEGEND_PX = 215


def explore() -> None:
    pause_curves()
    room, areas = window(), available_areas()
    with st.sidebar:
        question = Controls().ask(areas)
    outcome = sections.solved(question)
    instance, result = outcome.instance, outcome.result

    # One element, however many notes there are: a map loses its view when those above it change.
    st.html(opening_html([instance], sentences.headline_html(outcome), result.notes))
    _map(outcome, room)

    if result.placements:
        section("Where the new amenities go", sentences.how_found(result))
        st.html(plan_table(outcome))
    else:
        section("Where the new amenities go", "This plan adds nothing.")
        st.empty()
    sections.walking_times(
        [instance], [("Today", TODAY, outcome.today), ("With the plan", PLAN, outcome.planned)]
    )
    section("How many are enough", sentences.curve_explained(question.scenario))
    show_curves([("With the plan", PLAN, question)])

    section("How the score works", sentences.HOW_SCORED)
    small_print(" ".join([sentences.TRADEMARK, *instance.facts.notes]))


def _map(outcome: Outcome, room: Window) -> None:
    height = max(400, room.height - 250)
    frame = fit(outcome.instance, room.width - LEGEND_PX * (not room.narrow), height)
    with st.container(key="map-block"):
        view, show_sites = sections.map_switches()
        with st.container(horizontal=not room.narrow, wrap=False):
            st.pydeck_chart(
                single_map(sections.layers(outcome, view, frame, show_sites), frame),
                height=height,
                alt=f"Map of the homes of {outcome.instance.name}, coloured by their score",
            )
            legend = legend_html([outcome], view, show_sites=show_sites)
            st.html(legend, width="stretch" if room.narrow else LEGEND_PX - 15)
        small_print(sentences.credit(outcome.instance))
