"""The Compare page: two scenarios side by side."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import streamlit as st

from walkcore.analysis.compare import SAME_ACROSS_RULES_M, moves, yardsticks
from walkcore.errors import WalkcoreError
from walkcore.jobs import Question
from walkcore.store.instances import Area
from walkcore.ui import sections
from walkcore.ui.areas import available_areas
from walkcore.ui.controls import Controls
from walkcore.ui.curves import pause_curves, show_curves
from walkcore.ui.page import section
from walkcore.ui.plans import Shown, plan_for, start_bounds, status_line
from walkcore.ui.window import window
from walkcore.viz import sentences
from walkcore.viz.markup import opening_html
from walkcore.viz.palette import OTHER_PLAN, PLAN, TODAY
from walkcore.viz.tables import moves_table, yardstick_table

_MODES = {"choices": "SingleChoice with MultiChoice", "any": "Any two scenarios"}


def compare() -> None:
    pause_curves()
    room, areas = window(), available_areas()
    with st.sidebar:
        questions = _two_questions(areas)
    plans = [plan_for(question, slot) for question, slot in zip(questions, "ab", strict=True)]
    a, b = (shown.outcome for shown in plans)
    names = sentences.side_names(a, b)
    same_area = a.instance.area == b.instance.area
    leeway = SAME_ACROSS_RULES_M * (a.instance.rules != b.instance.rules)
    moved, sticks = moves(a.result.placements, b.result.placements, leeway), yardsticks(a, b)

    headline = sentences.comparison_html(moved, sticks, same_area)
    notes = sentences.notes_by_side(a.result, b.result)
    st.html(opening_html([a.instance, b.instance], headline, notes))
    with st.container(key="map-block"):
        style = sections.map_switches()
        for column, name, shown in zip(st.columns(2), names, plans, strict=True):
            with column:
                _caption(name, shown)
        sections.two_maps(a, b, moved, style, room)

    section(
        "Each plan, scored both ways",
        "SingleChoice and MultiChoice measure different things, so compare scores only along a "
        "row. A dash marks a plan made for another area or under other rules.",
    )
    st.html(yardstick_table(sticks, names))
    if same_area and moved:
        section("What moved", "Numbers are those on each map. Distances are in a straight line.")
        st.html(moves_table(moved, a.result, b.result, names))

    series = [("A", PLAN, a.planned), ("B", OTHER_PLAN, b.planned)]
    if a.instance.digest == b.instance.digest:
        today = replace(a.today, nearest={**a.today.nearest, **b.today.nearest})
        series.insert(0, ("Today", TODAY, today))
    sections.walking_times([a.instance, b.instance], series)
    section(
        "How many are enough",
        "Each point is a plan of its own. Each curve uses its own scenario’s score, so compare "
        "their shapes rather than their heights.",
    )
    show_curves(list(zip(names, (PLAN, OTHER_PLAN), plans, strict=True)))
    start_bounds(*plans)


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
                questions.append(Controls(prefix).ask(areas))
            except WalkcoreError as error:
                faults.append(f"In {'B' if prefix else 'A'}: {error}")
    if faults:
        raise WalkcoreError(" ".join(faults))
    return questions[0], questions[1]


def _caption(name: str, shown: Shown) -> None:
    result, choice = shown.outcome.result, shown.question.scenario.choice
    st.html(
        f'<p class="side {shown.slot}"><b>{escape(name)}</b> · {result.baseline:.1f} today, '
        f"{result.score:.1f} with the plan<small>{sentences.CHOICES_EXPLAINED[choice]}<br>Adds "
        f"{escape(sentences.additions(result) or 'nothing')}.</small></p>"
    )
    status_line(shown)
