"""The Compare page: two scenarios side by side."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import streamlit as st

from walkcore.analysis.compare import moves, yardsticks
from walkcore.analysis.outcome import Outcome
from walkcore.errors import WalkcoreError
from walkcore.store.instances import Area
from walkcore.ui import sections
from walkcore.ui.areas import available_areas
from walkcore.ui.controls import Controls, Question
from walkcore.ui.curves import pause_curves, show_curves
from walkcore.ui.page import section, small_print
from walkcore.ui.window import Window, window
from walkcore.viz import sentences
from walkcore.viz.decks import single_map, twin_maps
from walkcore.viz.frame import fit
from walkcore.viz.legend import legend_html
from walkcore.viz.markup import opening_html
from walkcore.viz.palette import OTHER_PLAN, PLAN, TODAY
from walkcore.viz.tables import moves_table, yardstick_table

_MODES = {"choices": "SingleChoice with MultiChoice", "any": "Any two scenarios"}


def compare() -> None:
    pause_curves()
    room, areas = window(), available_areas()
    with st.sidebar:
        questions = _two_questions(areas)
    a, b = map(sections.solved, questions)
    names = sentences.side_names(a, b)
    same_area = a.instance.area == b.instance.area
    moved, sticks = moves(a.result.placements, b.result.placements), yardsticks(a, b)

    headline = sentences.comparison_html(moved, sticks, same_area)
    st.html(opening_html([a.instance, b.instance], headline, [*a.result.notes, *b.result.notes]))
    _maps(a, b, names, room)

    section(
        "Each plan, scored both ways",
        "SingleChoice and MultiChoice measure different things, so compare scores only along a "
        "row. A dash marks a plan made for another area or under other rules.",
    )
    st.html(yardstick_table(sticks, names))
    if same_area and moved:
        section("What moved", "Numbers are those on each map. Distances are in a straight line.")
        st.html(moves_table(moved, a.result, b.result, names))

    plans = [("A", PLAN, a.planned), ("B", OTHER_PLAN, b.planned)]
    if a.instance.digest == b.instance.digest:
        today = replace(a.today, nearest={**a.today.nearest, **b.today.nearest})
        plans.insert(0, ("Today", TODAY, today))
    sections.walking_times([a.instance, b.instance], plans)
    section(
        "How many are enough",
        "Each point is a plan of its own. Each curve uses its own scenario’s score, so compare "
        "their shapes rather than their heights.",
    )
    show_curves(list(zip(names, (PLAN, OTHER_PLAN), questions, strict=True)))


def _two_questions(areas: Sequence[Area]) -> tuple[Question, Question]:
    mode = st.radio(
        "Compare", list(_MODES), format_func=_MODES.__getitem__, key="mode", persist_state="session"
    )
    if mode == "choices":
        single = Controls().ask(areas, choice="single")
        return single, replace(single, scenario=replace(single.scenario, choice="multi"))

    questions: list[Question] = []
    faults = []
    for tab, prefix in zip(st.tabs(["A, on the left", "B, on the right"]), ("", "b:"), strict=True):
        with tab:
            try:
                like = questions[0].scenario.area if questions else ""
                questions.append(Controls(prefix).ask(areas, like=like))
            except WalkcoreError as error:
                faults.append(f"In {'B' if prefix else 'A'}: {error}")
    if faults:
        raise WalkcoreError(" ".join(faults))
    return questions[0], questions[1]


def _maps(a: Outcome, b: Outcome, names: Sequence[str], room: Window) -> None:
    height = max(380, room.height - 315)
    frames = [fit(side.instance, room.width / 2, height) for side in (a, b)]
    with st.container(key="map-block"):
        view, show_sites = sections.map_switches()
        for column, name, side, style in zip(st.columns(2), names, (a, b), "ab", strict=True):
            result = side.result
            column.html(
                f'<p class="side {style}"><b>{escape(name)}</b> · '
                f"score {result.baseline:.1f} today, {result.score:.1f} with the plan<small>Adds "
                f"{escape(sentences.additions(result) or 'nothing')}. "
                f"{sentences.how_found(result)}</small></p>"
            )
        if a.instance.area == b.instance.area:
            left, right = (sections.layers(side, view, frames[0], show_sites) for side in (a, b))
            with st.container(key="twin-maps"):
                alt = "Plan A on the left and plan B on the right"
                st.pydeck_chart(twin_maps(left, right, frames[0]), height=height, alt=alt)
        else:
            for column, side, frame in zip(st.columns(2), (a, b), frames, strict=True):
                deck = single_map(sections.layers(side, view, frame, show_sites), frame)
                column.pydeck_chart(deck, height=height, alt=f"Map of {side.instance.name}")
        with st.container(key="wide-legend"):
            st.html(legend_html([a, b], view, show_sites=show_sites))
        small_print(" ".join(dict.fromkeys(sentences.credit(side.instance) for side in (a, b))))
