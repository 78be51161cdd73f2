"""The Compare page: two scenarios side by side."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import NamedTuple

import streamlit as st

from walkcore.analysis.compare import SAME_ACROSS_RULES_M, moves, same_today, yardsticks
from walkcore.errors import WalkcoreError
from walkcore.model.result import Result
from walkcore.paths import cache_file
from walkcore.planning.request import Request
from walkcore.planning.saved_plans import reopen
from walkcore.solvers.method import Method
from walkcore.store.instances import Area
from walkcore.store.scenarios import saved_scenarios
from walkcore.text.comparison import comparison_headline, notes_by_side, side_names
from walkcore.text.explanations import CHOICES_EXPLAINED
from walkcore.text.names import additions
from walkcore.ui.state.plans import PlanOnScreen, plan_for
from walkcore.ui.state.settings import Settings, changes_here
from walkcore.ui.widgets import sections
from walkcore.ui.widgets.areas import available_areas
from walkcore.ui.widgets.controls import draw_controls
from walkcore.ui.widgets.curves import show_curves
from walkcore.ui.widgets.opening import show_opening
from walkcore.ui.widgets.page import section
from walkcore.ui.widgets.status import status_line
from walkcore.ui.widgets.window import window
from walkcore.viz.html.tables import moves_table, yardstick_table
from walkcore.viz.palette import OTHER_PLAN, PLAN, TODAY

_MODES = {
    "choices": "SingleChoice with MultiChoice",
    "any": "Any two scenarios",
    "saved": "Saved scenarios",
}


class _Side(NamedTuple):
    question: Request
    name: str = ""
    kept: Result | None = None  # a saved plan
    notes: tuple[str, ...] = ()


def compare() -> None:
    room, areas = window(), available_areas()
    with st.sidebar:
        sides = _two_sides(areas)
    plans = [
        plan_for(side.question, slot, side.kept) for side, slot in zip(sides, "ab", strict=True)
    ]
    a, b = (shown.outcome for shown in plans)
    names = side_names(a, b)
    if sides[0].name:
        names = (f"A: {sides[0].name}", f"B: {sides[1].name}")
    same_area = a.instance.area == b.instance.area
    leeway = SAME_ACROSS_RULES_M * (a.instance.rules != b.instance.rules)
    moved, sticks = moves(a.result.placements, b.result.placements, leeway), yardsticks(a, b)

    headline = comparison_headline(moved, sticks, same_area)
    notes = notes_by_side([*sides[0].notes, *a.result.notes], [*sides[1].notes, *b.result.notes])
    show_opening([a.instance, b.instance], headline, notes)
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
    if same_today(a) == same_today(b) and a.scenario.speed == b.scenario.speed:
        today = replace(a.today, nearest={**a.today.nearest, **b.today.nearest})
        series.insert(0, ("Today", TODAY, today))
    sections.walking_times([a, b], series)
    section(
        "How many are enough",
        "Each point is a plan of its own. Each curve uses its own scenario’s score, so compare "
        "their shapes rather than their heights.",
    )
    show_curves(list(zip(names, (PLAN, OTHER_PLAN), plans, strict=True)))


def _two_sides(areas: Sequence[Area]) -> list[_Side]:
    mode = st.radio(
        "Compare", list(_MODES), format_func=_MODES.__getitem__, key="mode", persist_state="session"
    )
    if mode == "saved":
        return _saved_sides(areas)
    if mode == "choices":
        instance = draw_controls(Settings(), areas, with_choice=False)
        return [_Side(Settings().question(instance, choice=one)) for one in ("single", "multi")]

    sides, faults = [], []
    for tab, prefix in zip(st.tabs(["A, on the left", "B, on the right"]), ("", "b:"), strict=True):
        with tab:
            try:
                settings = Settings(prefix)
                instance = draw_controls(settings, areas)
                if prefix and changes_here(instance):
                    label = "With the changes made on Explore"
                    st.checkbox(label, **settings.widget("with_changes"))
                sides.append(_Side(settings.question(instance)))
            except WalkcoreError as error:
                faults.append(f"In {'B' if prefix else 'A'}: {error}")
    if faults:
        raise WalkcoreError(" ".join(faults))
    return sides


def _saved_sides(areas: Sequence[Area]) -> list[_Side]:
    saved = {entry.name: entry for entry in saved_scenarios(cache_file())}
    if not saved:
        raise WalkcoreError("No scenario is saved yet. Save one on Explore, under Share.")
    options = [*saved, ""]
    names = [
        st.selectbox(
            label,
            options,
            index,
            lambda name: name or "The one on Explore now",
            key=f"saved:{index}",
            persist_state="session",
        )
        for index, label in enumerate(("A, on the left", "B, on the right"))
    ]
    sides = []
    for name in names:
        if name:
            opened = reopen(saved[name])
            question = Request(opened.request.instance, opened.request.scenario, Method())
            sides.append(_Side(question, name, opened.result, opened.notes))
        else:
            question = Settings().question(Settings().instance(areas))
            sides.append(_Side(question, "The one on Explore"))
    return sides


def _caption(name: str, shown: PlanOnScreen) -> None:
    result, choice = shown.outcome.result, shown.request.scenario.choice
    st.html(
        f'<p class="side {shown.slot}"><b>{escape(name)}</b> · {result.baseline:.1f} today, '
        f"{result.score:.1f} with the plan<small>{CHOICES_EXPLAINED[choice]}<br>Adds "
        f"{escape(additions(result) or 'nothing')}.</small></p>"
    )
    status_line(shown)
